import pytest

from bnb.storage.drafts import remove_drafts, replace_file


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def parts():
        yield b"half"
        raise OSError("disk full")

    (path := tmp_path / "saved").write_bytes(b"old")
    with pytest.raises(OSError, match="disk full"):
        replace_file(path, parts())
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_a_link_stays_a_link(tmp_path):
    (link := tmp_path / "link").symlink_to(tmp_path / "saved")
    replace_file(link, [b"new"])
    assert link.is_symlink()
    assert (tmp_path / "saved").read_bytes() == b"new"


def test_only_a_files_own_drafts_are_removed(tmp_path):
    for name in (".run[1].77.draft", ".run1.77.draft", "run[1]"):
        (tmp_path / name).touch()
    remove_drafts(tmp_path / "run[1]")
    assert {path.name for path in tmp_path.iterdir()} == {".run1.77.draft", "run[1]"}
