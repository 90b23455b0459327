"""A line left over from Colab must not change the packages that mark the next student."""

import ast
import re

INSTALL = re.compile(
    r"\b(pip[\d.]*|uv|conda|(micro)?mamba|poetry|apt(-get)?)\b.*\b((un)?install|add|remove|update)\b"
)
# What IPython makes of ! and %, and Python's own ways to start a program.
STARTS_A_PROGRAM = re.compile(
    r"([^'\"]*\.)?(system|getoutput|run_line_magic|run|call|check_call|check_output|[Pp]open|main)\(|"
    r"get_ipython\(\)\.run_cell_magic\('(bash|cmd|python3?|script|sh|sx|system|!)'"
)
#: An install that is put together as the code runs cannot be read. With these it fails.
BLOCKS = {"PIP_PYTHON": "no-installs", "UV_PYTHON": "no-installs", "CONDA_DRY_RUN": "1"}


class SkipInstalls(ast.NodeTransformer):
    """IPython applies this to all that it runs, inside magics such as %%capture too."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        code = ast.unparse(node)
        if STARTS_A_PROGRAM.match(code) and INSTALL.search(code.replace("\\n", " ")):
            return ast.Constant(None)
        return self.generic_visit(node)
