"""What the tests of orders above 1 share."""

import json

from harness import ProgramTest

SMOOTH = "sin(pi*x) * cos(pi*y) * cos(pi*z)"


def polynomial(degree, x="x", y="y", z="z"):
    """Of size 1 in the unit cube, with every monomial up to the degree."""
    return f"((1 + {x} + 2*{y} - {z}) / 4)^{degree} + ((2*{x} - {y} + 3*{z} - 1) / 4)^{degree}"


class OrderTest(ProgramTest):
    def runs(self, mesh, order, problem, pipeline=None, **others):
        config = {"mesh": mesh, "order": order, "problem": problem, "pipeline": pipeline or {},
                  "output": {"vtu": False}, **others}
        return self.solve(json.dumps(config))

    def one_run(self, *arguments, **others):
        return self.runs(*arguments, **others)[0]

    def assert_exact(self, run, tolerance):
        for norm in ("l2", "h1", "max"):
            self.assertLess(run["errors"][norm], tolerance, norm)
