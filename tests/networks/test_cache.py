import numba
import pytest

from networks.compiled import kernel


def compiled_double():
    def double(value):
        return 2 * value

    return kernel(double)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cache_that_is_cut_short_is_written_again(tmp_path, monkeypatch, pattern, share):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled_double()(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert compiled_double()(2) == 4
    again = compiled_double()
    assert (again(3), sum(again.stats.cache_hits.values())) == (6, 1)
