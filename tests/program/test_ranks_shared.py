"""The awkward meshes of the reference data are repaired and solved on two ranks as on one."""

import json

from harness import SHARED, main, needs_shared
from ranks import RanksTest


@needs_shared
class AwkwardMeshes(RanksTest):
    def test_each_gives_the_same_answer_or_the_same_refusal(self):
        files = sorted(str(path) for path in (SHARED / "meshes" / "awkward").glob("*.vt[uk]"))
        config = f"""
problem: {{exact: x^2 - y*z + x*z^2, reaction: 1}}
pipeline: {{picture: false, output: false, solve: {{use: cg, tolerance: 1e-13}}}}
sweep: {{mesh.file: {json.dumps(files)}}}
"""
        solved = 0
        for one, two in zip(self.solve_on(0, config, status=2), self.solve_on(2, config, status=2), strict=True):
            with self.subTest(**one["parameters"]):
                if one["status"] == "failed":
                    self.assertEqual(two["message"], one["message"])
                elif one["mesh"]["cells"] == 1:
                    self.assertIn("too few for 2 ranks", two["message"])
                else:
                    self.assertEqual(two["quality"]["repairs"], one["quality"]["repairs"])
                    self.assert_same(two["mesh"], one["mesh"], 1e-12)
                    self.assert_same(two["errors"], one["errors"], 1e-8, floor=one["errors"]["l2"])
                    solved += 1
        self.assertGreater(solved, 5)


if __name__ == "__main__":
    main()
