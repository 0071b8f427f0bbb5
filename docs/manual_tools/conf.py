"""The settings of Sphinx. Run `make docs`, which prepares the sources that Sphinx reads."""

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.search.en import SearchEnglish

import sidelobe

project = "Sidelobe"
release = sidelobe.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

myst_heading_anchors = 6
myst_enable_extensions = ["attrs_block"]  # the gallery's index gives its lists a class
smartquotes = False  # it would turn --option into a dash
highlight_language = "text"

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings give the types in the reader's words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Sidelobe {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_js_files = ["tables.js"]
html_copy_source = False
html_show_copyright = False
html_domain_indices = False
html_show_search_summary = False  # a browser does not let a page on disk read other pages
html_theme_options = {"top_of_page_buttons": []}

# Where a block has prompts, the button copies the commands without their output.
copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True
copybutton_line_continuation_character = "\\"


class SearchWithinKeys(SearchEnglish):
    """Index the words of each key too, so that `downtilt` finds `electrical_downtilt_deg`."""

    def split(self, text):
        words = super().split(text)
        return words + [part for word in words if "_" in word for part in word.split("_") if part]


def use_dashes_in_parameter_lists(app, doctree):
    """Sphinx puts two hyphens after a parameter, and relies on `smartquotes` to join them."""
    for field in doctree.findall(nodes.field_body):
        for text in list(field.findall(nodes.Text)):
            if text.strip() == "--":
                text.parent.replace(text, nodes.Text(" – "))


def setup(app):
    app.add_search_language(SearchWithinKeys)
    app.connect("doctree-read", use_dashes_in_parameter_lists)
    app.add_lexer("csv", TextLexer)
