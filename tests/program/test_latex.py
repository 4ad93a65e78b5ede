"""Formulas and names of any kind in the LaTeX tables, and that these fit the page."""

import re
import shutil
import subprocess
import unittest

import made_results as made
from harness import main
from reports import ReportTest

needs_pdflatex = unittest.skipUnless(shutil.which("pdflatex"), "needs pdflatex and the package booktabs")


class LatexTest(ReportTest):
    def assert_all_fit(self):
        """The tables of all reports so far."""
        inputs = "".join(f"\\input{{{table.relative_to(self.folder)}}}\\clearpage\n"
                         for table in sorted(self.folder.glob("*/*.tex")))
        self.assertIn("summary.tex", inputs)
        self.write("all.tex", f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{inputs}"
                              "\\end{document}\n")
        done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"], cwd=self.folder,
                              capture_output=True, text=True, errors="replace", timeout=120)
        self.assertEqual(done.returncode, 0, done.stdout[-2000:])
        log = (self.folder / "all.log").read_text(errors="replace")
        self.assertEqual(re.findall(r"(?:\(\./\S+\s+)?(?:Missing character|Overfull \\[hv]box).*", log), [])


class Symbols(LatexTest):
    def awkward_tables(self):
        symbols = "".join(map(chr, [*range(1, 0x250), *range(0x370, 0x400), *range(0x2000, 0x2080),
                                    *range(0x2200, 0x2270)]))
        texts = ["1+√(x+1)", "1+x⁴", "2+𝑥", "1 + (x ≠ y)", "2⋅x+1", "-x", "[a", "*b", "a--b", "^^M", "中文 😀",
                 "x+" * 5000, *(symbols[start:start + 60] for start in range(0, len(symbols), 60))]
        fluxes = [{"entry": "label a_b & c", "type": "dirichlet", "faces": 1, "flux": {"c_1%": -1.5e-9}}]
        self.report([made.modes(2, parameters={"problem.diffusion": text}, fluxes=fluxes, **{"my_#": {"$x": 1}})
                     for text in texts])

    def test_symbols_become_commands(self):
        self.awkward_tables()
        table = (self.out / "summary.tex").read_text()
        for line in [r"1+$\surd$(x+1)", "1+x$^4$", "2+$x$", r"1 + (x $\ne$ y)", r"2$\cdot$x+1", "$-$x", "a-{}-b",
                     "{[}U+4E2D]{[}U+6587] {[}U+1F600]"]:
            self.assertIn(f"\n{line} & ", table)

    @needs_pdflatex
    def test_pdflatex_compiles_them_whatever_the_formulas_hold(self):
        self.awkward_tables()
        self.assert_all_fit()


@needs_pdflatex
class Widths(LatexTest):
    def test_a_sweep_over_three_keys_fits_the_page(self):
        runs = made.nine_curves()
        for run in runs:
            run["parameters"]["mesh.file"] = f"a_{run['parameters'].pop('mesh.cells')}.vtu"
        self.report(runs)
        self.assert_all_fit()
        self.assertEqual((self.out / "summary.tex").read_text().count(r"\toprule"), 1)

    def test_the_times_of_any_number_of_runs_fit(self):
        for count in range(1, 24):
            stages = {name: {"seconds": 0.0123} for name in ["mesh", "element_kernels", "solution_checks"]}
            self.report([made.run_on(n + 2, stages=stages, peak_memory_bytes=45.6e6) for n in range(count)],
                        name=f"runs{count}")
        self.assert_all_fit()

    def test_a_table_of_errors_with_many_columns_goes_on_below(self):
        runs = made.nine_curves()
        for run in runs:
            run["parameters"]["pipeline.solve.use"] = "multigrid" if run["config"]["order"] == 1 else "two_level"
            run.update(estimate=run["errors"]["h1"], solve={"iterations": 120}, parallel={"ranks": 4, "imbalance": 1})
        self.report(runs)
        self.assert_all_fit()
        self.assertEqual((self.out / "summary.tex").read_text().count("\nstabilization & order & solve & cells & "), 3)

    def test_many_keys_with_long_values_fit(self):
        for keys in [1, 2, 4, 20]:
            values = [{f"problem.constants.k{key}": f"{n} + sin(pi * x) * exp(y)" * 4 for key in range(keys)}
                      for n in (2, 3)]
            self.report([{**made.beam(2), "parameters": parameters} for parameters in values], name=f"keys{keys}")
        self.assert_all_fit()

    def test_no_character_is_wider_than_it_is_taken_for(self):
        for code, letter in enumerate([*map(chr, range(33, 127)), *"Æ…—∞√Ωœ中😀", "-x ", ". ", "bo", "f)"]):
            self.report([made.modes(n, parameters={"problem.diffusion": letter * length})
                         for n, length in [(2, 1), (3, 12 + code % 5), (4, 100)]], name=f"letter{code}")
        self.assert_all_fit()


def with_two_diffusions(formula):
    return [{**run, "parameters": {**run["parameters"], "problem.diffusion": text}}
            for text in ("1", formula) for run in made.nine_curves()]


class Parts(LatexTest):
    def test_an_error_and_its_rate_stay_together(self):
        counts = set()
        for length in range(2, 31, 2):
            self.report(with_two_diffusions("x" * length))
            heads = set(re.findall(r"toprule\n(.*)", (self.out / "summary.tex").read_text()))
            counts.add(len(heads))
            for head in heads:
                self.assertEqual([head.count("error"), head.count("rate")], [head.count("error & rate")] * 2, head)
        self.assertGreater(max(counts), 1)

    def test_a_tall_table_is_cut_between_curves_and_keeps_every_row(self):
        self.report(with_two_diffusions("2"))
        table = (self.out / "summary.tex").read_text()
        self.assertGreater(table.count(r"\toprule"), 1)
        self.assertEqual([table.count(r"\midrule"), table.count("\nfit & "), table.count(" & 4096 & ")], [18] * 3)

    def test_one_tall_curve_names_itself_again_in_each_part(self):
        self.report([made.run_on(n, order, {"order": order, "mesh.cells": n**3}, errors={"l2": 1 / n})
                     for order in (1, 2) for n in range(2, 80)])
        tops = re.findall(r"midrule\n(\S*) & ", (self.out / "summary.tex").read_text())
        self.assertEqual(tops, sorted(tops))
        self.assertEqual((set(tops), len(tops) > 2), ({"1", "2"}, True))

    @needs_pdflatex
    def test_tables_of_any_height_fit(self):
        for count in (40, 41, 42, 43, 45, 60, 200):
            self.report([made.run_on(n, parameters={"mesh.cells": n**3}, errors={"l2": 1 / n})
                         for n in range(2, count)], name=f"runs{count}")
        self.report(with_two_diffusions("1 + 0.5*sin(2*pi*x)*sin(pi*y)"))
        self.assert_all_fit()

    def test_a_long_formula_is_spelled_out_once_and_no_number_is_divided(self):
        formula = "+".join(f"{k}.0625e-3*x" for k in range(40))
        self.report(with_two_diffusions(formula))
        lines = re.findall(r"noindent\{\}(.*)\\par", (self.out / "summary.tex").read_text().replace("{*}", "*"))
        self.assertEqual("".join(lines), "{[}A] = " + formula)
        self.assertEqual([line for line in lines[:-1] if line[-1] not in "+*"], [])


if __name__ == "__main__":
    main()
