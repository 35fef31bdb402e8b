#!/bin/sh
# Installs the browser that the report's test opens its page in, where apt can do that without asking anything.
for browser in chromium chromium-browser google-chrome; do
  command -v "$browser" >/dev/null && exit 0
done
[ "$(id -u)" = 0 ] && as_root="env" || as_root="sudo -n env"
apt="$as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300"
echo "Installing Chromium with apt"
if ! { $apt update && $apt install --yes --no-install-recommends chromium; } </dev/null >/dev/null; then
  echo "Chromium could not be installed, so the tests that need a browser will be skipped."
fi
