"""Sphinx settings, and two directives that print tables from the code."""

from dataclasses import fields

from docutils import nodes
from docutils.parsers.rst import Directive
from docutils.statemachine import StringList

from sulcflow import __version__
from sulcflow.measures import definitions
from sulcflow.parameters import Parameters

project, release = "sulcflow", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxarg.ext"]
exclude_patterns = ["_build"]
myst_heading_anchors = 2
autodoc_typehints = "none"
smartquotes = False  # it would turn the two hyphens of a flag into a dash
html_theme_options = {"page_width": "1150px"}


class _Table(Directive):
    required_arguments = 1

    def run(self):
        lines = [".. list-table::", "   :header-rows: 1", ""]
        for row in self.rows(self.arguments[0]):
            lines += [f"   {' ' if place else '*'} - {cell}" for place, cell in enumerate(row)]
        section = nodes.container()
        self.state.nested_parse(StringList(lines), 0, section)
        return section.children


class ParameterTable(_Table):
    def rows(self, method):
        yield "Flag", "Default", "Meaning"
        for spec in fields(Parameters):
            if spec.metadata["method"] == method:
                choices = f": {', '.join(spec.metadata['choices'])}" if "choices" in spec.metadata else ""
                yield f"``--{spec.name.replace('_', '-')}``", spec.default, spec.metadata["help"] + choices


class ColumnTable(_Table):
    def rows(self, table):
        yield "Column", "Unit", "Definition"
        yield from ((f"``{name}``", unit, text) for name, (text, unit) in getattr(definitions, table).items())


def setup(app):
    app.add_directive("parameters", ParameterTable)
    app.add_directive("columns", ColumnTable)
