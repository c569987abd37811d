"""The tree explorer, in a real browser."""

import pytest

from bnb.plots import explore
from tests.bnb.record.records import many_nodes, seven_nodes, write_record
from tests.support import command

MARKUP = '</script><img src=x onerror="document.title=1"><!-- $script &amp;'


@pytest.fixture
def small(tmp_path):
    return write_record(tmp_path / "small.jsonl", seven_nodes())


def press(page, *keys):
    """Press `keys`, wait until the page is drawn, and return the heading of the side bar."""
    for key in keys:
        page.keyboard.press(key)
    page.evaluate("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
    return page.inner_text("#node h2")


def place(page, node):
    """Where the node with this id is in the window."""
    x, y = page.evaluate("(id) => active.camera.place(active.tree.id.indexOf(id))", node)
    box = page.locator(".panel.active .plot canvas").bounding_box()
    return box["x"] + x, box["y"] + y


def drawn(page):
    press(page)
    return sorted(page.evaluate("active.painter.shown.map((node) => active.tree.id[node])"))


def facts(page):
    return dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))


def test_a_click_shows_the_decision_the_bound_and_the_outcome(visit, small):
    page = visit(explore(small).html())
    page.mouse.click(*place(page, 5))
    assert (press(page), page.inner_text(".decision")) == ("Node 5", "no setup of spelt in July")
    assert page.inner_text(".outcome b") == "pruned"
    assert [facts(page)[name] for name in ("Bound", "Rise from its parent", "Incumbent then")] == ["119", "12", "111.5"]
    assert page.locator("#decisions span").all_inner_texts()[:2] == ["root", "set up rye in May"]


def test_the_keys_walk_fold_and_follow_the_path_to_the_optimum(visit, small):
    page = visit(explore(small).html())
    walk = [press(page, key) for key in ("ArrowDown", "ArrowLeft", "ArrowDown", "ArrowRight", "ArrowUp")]
    assert walk == ["Node 2", "Node 1", "Node 3", "Node 4", "Node 1"]
    press(page, "Enter")
    assert drawn(page) == [0, 1, 2, 5, 6]
    press(page, "u")
    assert drawn(page) == list(range(7))
    assert (press(page, "o"), drawn(page)) == ("Node 6", [0, 1, 2, 5, 6])
    assert facts(page)["Holds the optimum"] == facts(page)["In a compiled subtree"] == "yes"
    assert [press(page, "n"), press(page, "n"), press(page, "Home")] == ["Node 3", "Node 6", "Node 0"]


def test_the_replay_shows_the_search_as_it_was(visit, small):
    page = visit(explore(small).html())

    def state():
        return " ".join(page.inner_text("#readout").split()), page.locator(".legend li").all_inner_texts()[:5]

    press(page, *"[[[[")
    readout, counts = state()
    assert all(words in readout for words in ("3 bounded", "incumbent 130", "bound 100", "gap 23.1%"))
    assert counts == ["branched 2", "pruned 0", "infeasible 0", "open 2", "solved 1"]
    page.click("#play")
    page.wait_for_selector("#readout:has-text('7 bounded')")
    readout, counts = state()
    assert all(words in readout for words in ("incumbent 111.5", "bound 111.5", "gap 0%"))
    assert counts == ["branched 3", "pruned 1", "infeasible 1", "open 0", "solved 2"]


def test_the_command_puts_two_trees_side_by_side_on_one_scale(visit, small, tmp_path):
    other = write_record(tmp_path / "other.jsonl", many_nodes(41))
    finished = command("plot", small, other, "--height", "bound", "--out", tmp_path / "both.html")
    assert finished.returncode == 0, finished.stderr
    page = visit((tmp_path / "both.html").read_text(encoding="utf-8"))
    headings = [text.partition(",")[0] for text in page.locator(".panel h2").all_inner_texts()]
    assert (headings, page.input_value("#height")) == (["small: 7 nodes", "other: 41 nodes"], "bound")
    left = place(page, 0)
    page.locator(".panel .plot canvas").first.focus()
    assert press(page, "Tab") == "Node 0 other"
    assert place(page, 0)[0] > left[0]
    assert place(page, 0)[1] > left[1] + 100  # a bound of 1000 lies below one of 100


def test_labels_stay_text_in_a_notebooks_frame(visit, tmp_path):
    record = write_record(tmp_path / "tree.jsonl", seven_nodes(MARKUP), name=MARKUP, branching=MARKUP)
    page = visit("<!doctype html><link rel=icon href=data:,>" + explore(record, labels=[MARKUP])._repr_html_())
    frame = page.frames[1]
    frame.press(".panel .plot canvas", "ArrowDown")
    assert [frame.inner_text("h1"), frame.inner_text(".decision"), frame.title()] == [MARKUP] * 3
    assert frame.inner_text(".rules").endswith(MARKUP)
    assert frame.locator("img").count() == page.locator("img").count() == 0


@pytest.mark.parametrize("count", [0, 1, 4])
def test_every_key_is_harmless_on_a_record_that_was_cut_short(visit, tmp_path, count):
    page = visit(explore(write_record(tmp_path / "tree.jsonl", seven_nodes()[:count])).html())
    for key in ("ArrowDown", "ArrowLeft", "Enter", "Enter", *"oznrh+-0[]u", "End", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    for button in ("unfold", "zoom-in", "fit", "back", "play"):
        page.click(f"#{button}")
    assert page.inner_text(".panel h2").startswith(f"tree: {count} node")
    assert page.inner_text(".panel h2").endswith("cut short")


def test_a_frame_of_100_000_nodes_draws_only_what_the_pixels_can_show(visit, tmp_path):
    lines = many_nodes(100_001)
    page = visit(explore(write_record(tmp_path / "tree.jsonl", lines)).html())
    assert "100,001 nodes" in page.inner_text(".panel h2")
    assert 100 < len(drawn(page)) < 3000
    page.fill("#find", "99,000")
    assert press(page, "Enter") == "Node 99000"
    assert page.inner_text(".decision") == lines[99_000]["decision"]
    near = drawn(page)
    assert 99_000 in near
    page.mouse.move(*place(page, 99_000))
    page.mouse.wheel(0, 900)
    page.wait_for_function("() => active.camera.leaf < 20")
    assert len(near) < len(drawn(page)) < 3000


def test_large_numbers_long_names_and_no_break_spaces_show_whole(visit, tmp_path):
    lines = seven_nodes("rye\xa0flour")
    for line in lines:
        line["bound"], line["tree_bound"] = (
            line["bound"] and line["bound"] + 854_500_000,
            line["tree_bound"] + 854_500_000,
        )
        line.pop("incumbents", None)
    record = write_record(tmp_path / f"{'long' * 45}.jsonl", lines)
    page = visit(explore(record, record, height="bound").html())
    needed = page.evaluate("blank(active.canvas).measureText('854,500,100').width") + 6
    assert min(page.evaluate("[active.camera.axis, replay.chart.left]")) >= needed
    assert page.evaluate("[...document.querySelectorAll('.panel h2')].every((h) => h.scrollWidth <= h.clientWidth)")
    assert len(set(page.locator(".panel h2").all_inner_texts())) == 2
    page.mouse.click(*place(page, 2))
    assert page.inner_text(".decision") == "rye\xa0flour"


def test_an_empty_record_is_named_as_the_fault(tmp_path):
    (tmp_path / "empty.jsonl").touch()
    finished = command("plot", tmp_path / "empty.jsonl", "--out", tmp_path / "page.html")
    assert finished.returncode == 2
    assert "empty.jsonl: the file is empty" in "".join(finished.stderr.splitlines())
