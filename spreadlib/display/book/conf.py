"""Sphinx's settings for the book. `spreadlib.display.pages` lays out its sources."""

from importlib.metadata import version as _installed

project = html_title = "spreadlib"
author = "The spreadlib developers"
release = _installed("spreadlib")

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
nb_execution_mode = "off"
nb_code_prompt_show, nb_code_prompt_hide = "Show the plumbing", "Hide the plumbing"
nb_render_image_options = {"alt": "A figure, described in the text beside it"}
nb_merge_streams = True
# A notebook saved from JupyterLab has widgets, which cannot work without a kernel.
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_default_options = {"members": True, "imported-members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "home_page_in_toc": True,
    "navbar_persistent": [],  # else a second search box stands above the sidebar's
}
html_context = {"default_mode": "light"}  # the figures have white backgrounds
html_static_path = ["_static"]
html_css_files, html_js_files = ["book.css"], ["book.js"]
html_copy_source = html_show_copyright = False
mathjax_path = "tex-chtml.js"
# Excerpts under search results are fetched, which a browser forbids for a page opened from disk.
html_show_search_summary = False
