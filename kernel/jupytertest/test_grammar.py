"""The TextMate grammar for editors, in the engine that VS Code uses."""

import json
import os
import pathlib
import re
import subprocess
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]

EVERY_KEYWORD = '''seed 1; include "other.sklar"
family f = clayton(theta = 2)
copula c = f { a, b }
nest n = gumbel(2) { x, y }
kendall k = frank(2) { use c, z }
vine v = { a, b ~ f }
joint j = c { a ~ normal(0, 1) }
function g(x) { if x in [1] and not true or false { return 1 } else { return 2 } }
for i in 1..3 { assert i > 0 }
python """
lambda
"""
'''


def tokens(source):
    command = ["node", f"{os.environ['LAB']}/scopes.js", ROOT / "tools/editor/sklar.tmLanguage.json"]
    return json.loads(subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout)


def keywords(source):
    return {text for text, scope in tokens(source) if text.isalpha() and scope.startswith(("keyword", "storage", "constant.language"))}


class Grammar(unittest.TestCase):
    def test_the_keywords_are_those_of_the_parser(self):
        # A test in dsl keeps grammar.ebnf equal to the parser.
        productions = re.sub("//.*", "", (ROOT / "grammar.ebnf").read_text())
        self.assertEqual(keywords(EVERY_KEYWORD), {*re.findall('"([a-z]+)"', productions), "true", "false"})

    def test_a_keyword_that_serves_as_a_name_is_one(self):
        self.assertEqual(keywords('seed = 1\nsample(m, 5, seed = 2)\nvine = fit.copula\nx = {family: 1, if: 2}\nformat("for") # nest n'), set())

    def test_literals(self):
        scopes = dict(tokens('x1 = 10_000 + .5 + 2.5e-3 + 7..9 + "a\\n#b"\npython """"\nlambda """\n""""\ny # z'))
        wanted = {"x1": "variable", "10_000": "constant.numeric", ".5": "constant.numeric", "2.5e-3": "constant.numeric",
                  "7": "constant.numeric", "..": "keyword.operator", "9": "constant.numeric", "\\n": "constant.character", "#b": "string",
                  "lambda": "meta.embedded.block.python", "y": "variable", "# z": "comment"}
        self.assertEqual({text: scopes[text][:len(scope)] for text, scope in wanted.items()}, wanted)
