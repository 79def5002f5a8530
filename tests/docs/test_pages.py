import pytest
from pages import PAGES, ROOT, blocks, broken_links, links


def name(page):
    return page.name


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=name)
def test_code_runs_and_prints_what_is_shown(page, run_page):
    if failures := run_page(page):
        pytest.fail(failures, pytrace=False)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_readme_lists_every_page():
    listed = {file for _, file, _ in links(ROOT / "README.md")}
    assert [page.name for page in PAGES[1:] if page not in listed] == []
