"""Real nodes in other processes. ROS is imported inside the fixtures, so that this file loads without it."""

import itertools

import pytest

_numbers = itertools.count()


@pytest.fixture(scope="session")
def ros():
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.shutdown()


@pytest.fixture(scope="session")
def shared_peer(ros, tmp_path_factory):
    from ros_peer import Peer

    with Peer("shared", tmp_path_factory.mktemp("node")) as peer:
        yield peer.connect()


@pytest.fixture
def peer(shared_peer):
    """The node at its defaults. It must outlive the test."""
    yield shared_peer
    shared_peer.reset()


@pytest.fixture
def start_peer(ros, tmp_path):
    """Starts a node of the test's own, with these parameters."""
    from contextlib import ExitStack

    from ros_peer import Peer

    with ExitStack() as stack:
        yield lambda **parameters: stack.enter_context(Peer(f"own{next(_numbers)}", tmp_path, **parameters))
