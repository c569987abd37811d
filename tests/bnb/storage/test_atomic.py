import pytest

from bnb.atomic import remove_drafts, replace_file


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


def test_the_drafts_of_a_longer_name_are_not_a_files_own(tmp_path):
    (other := tmp_path / ".run.2.77.draft").touch()
    remove_drafts(tmp_path / "run")
    assert other.exists()


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_and_its_draft_is_private(tmp_path, mode):
    def parts():
        assert [draft.stat().st_mode & 0o777 for draft in tmp_path.glob(".*.draft")] == [0o600]
        yield b"new"

    (path := tmp_path / ("計" * 85)).touch()
    path.chmod(mode)
    replace_file(path, parts())
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", mode)
