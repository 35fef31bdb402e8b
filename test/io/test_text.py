import codecs

import pytest

from workpiece_placement.errors import InputError
from workpiece_placement.io.output import check_output, write_whole
from workpiece_placement.io.text import locate, read_text, recording_inputs

TEXT = "name: Größe 5°\nx: 1\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_alike_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_stated_code_page_is_used(tmp_path):
    (tmp_path / "a").write_bytes("Łódź".encode("cp1250"))
    assert read_text(tmp_path / "a", encoding="cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04\0\0\0\0\x08\0", "binary"),
        (codecs.BOM_UTF16_LE + b"a\0b", "not valid utf-16"),
        (b"x" * 101, "limit"),
    ],
)
def test_what_is_no_text_or_too_large_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", 100)


@pytest.mark.parametrize("name", ["missing", ".", "a\0b", "x" * 5000])
def test_an_unreadable_path_is_an_input_error(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(f"{tmp_path}/{name}")


def test_a_path_written_on_windows_is_found(tmp_path):
    (tmp_path / "cad").mkdir()
    (tmp_path / "cad" / "holes.csv").touch()
    assert locate("cad\\holes.csv", tmp_path, "file") == tmp_path / "cad" / "holes.csv"


def test_no_file_is_named_without_a_folder():
    with pytest.raises(InputError, match="no file may be read"):
        locate("holes.csv", None, "file")


@pytest.mark.parametrize("alias", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_overwritten_under_another_name(tmp_path, alias):
    (tmp_path / "job").write_text("precious")
    getattr(tmp_path / "out", alias)(tmp_path / "job")
    with recording_inputs() as inputs:
        read_text(tmp_path / "job")
    with pytest.raises(InputError, match="is an input"):
        write_whole(tmp_path / "out", "new", inputs)
    assert (tmp_path / "job").read_text() == "precious"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "out", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_writing_keeps_line_ends_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o640)
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_whole(tmp_path / "link", "a\r\nb\n")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"a\r\nb\n"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("name", "cause"), [("", "is a folder"), ("new/", "is a folder"), ("no/out", "does not exist")]
)
def test_a_path_that_cannot_be_written_is_known_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_output(f"{tmp_path}/{name}")


def test_one_stray_byte_does_not_garble_the_rest_of_a_utf_8_file(tmp_path):
    (tmp_path / "a").write_bytes(TEXT.encode() + b"# \xe9")
    assert read_text(tmp_path / "a").startswith(TEXT)
