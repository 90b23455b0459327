"""Sphinx settings for rtp-teach site."""

project = html_title = "rtp-teach"
author = "the rtp-teach authors"
copyright = f"2026, {author}"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

nb_execution_mode = "off"  # the notebooks are stored with their outputs
nb_render_markdown_format = "myst"  # or the maths in a verdict would stay raw
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
myst_enable_extensions = ["amsmath", "dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
mathjax_path = "tex-svg-full.js"  # one local file with its glyphs inside, so it works offline
# Sphinx wraps an equation of several lines in "split", which forbids its \tag.
mathjax3_config = {"tex": {"environments": {"split": ["", ""]}}}

autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_param = False  # keeps "x_0, x_f" as one entry
default_role = "code"

html_theme = "sphinx_book_theme"
html_domain_indices = html_use_index = False
html_show_search_summary = False  # extracts are fetched, which a page on disk may not do
html_static_path = ["static"]
html_css_files = ["course.css"]
html_theme_options = {
    "home_page_in_toc": True,
    "use_fullscreen_button": False,
    "navbar_persistent": [],  # the side bar has a search box already
}
html_context = {"default_mode": "light"}  # the figures have a white background
