"""What each section of the report makes of given results, and the plots and LaTeX tables."""

import math
import re

import made_results as made
from harness import BUILD, main
from reports import SVG, ReportTest

PLUGIN = BUILD / "lib" / "libpolyvem_test_sections.so"


class Equations(ReportTest):
    def test_displacement_stress_and_forces(self):
        shown = self.report([made.beam(4)])
        [probe] = self.rows("probes.csv")
        self.assertEqual([float(probe[f"value.{axis}"]) for axis in "xyz"], [0.125, -0.25, 1 / 3])
        self.assertEqual([probe[f"stress.{pair}"] for pair in "xx yy zz yz xz xy".split()], "11 22 33 23 13 12".split())
        self.assertEqual([float(row["force.z"]) for row in self.rows("reactions.csv")], [-1000.5, 1000.5, 0])
        self.assertRegex(shown, r"von Mises(.|\n)*53\.5")
        self.assertEqual(probe["gradient.y.z"], "6")
        self.assertNotIn("gradient", shown + self.page)
        self.assertIn("-1000.5", shown)
        self.assertNotIn("the rest", shown)
        self.assertRegex(self.report([made.beam(4)], "--verbose"), r"the rest(.|\n)*stress xy")
        self.assertIn("Forces", self.headings)
        self.assertFalse({"Fluxes", "Further figures"} & set(self.headings))

    def test_eigenvalues_run_down_for_one_run_and_across_for_several(self):
        self.assertRegex(self.report([made.modes(2)]), rf"\n +1 +{3.75 * math.pi**2:.6f} +{math.sqrt(3.75) / 2:.8f}\n")
        self.assertAlmostEqual(float(self.rows("frequencies.csv")[0]["frequency_1"]), math.sqrt(3.75) / 2, 14)
        shown = self.report([made.modes(n, parameters={"mesh.cells": n**3}) for n in (8, 2, 4)])
        self.assertRegex(shown, r"cells +λ1 +λ2 +λ3 +λ4 +λ5 +λ6\n")
        for row, n in zip(self.rows("eigenvalues.csv"), (2, 4, 8), strict=True):
            self.assertAlmostEqual(float(row["eigenvalue_6"]), 9 * math.pi**2 * (1 + 1 / n**2), 12)
        self.assertIn(r"$\lambda_{6}$", (self.out / "eigenvalues.tex").read_text())

    def test_a_system_in_time(self):
        run = made.two_species(0.5)
        shown = self.report([run], "--verbose")
        self.assertRegex(shown, r"flux a +flux b(.|\n)*value a +value b(.|\n)*steps +Newton")
        rows = self.rows("series.csv")
        self.assertEqual([float(row["t"]) for row in rows], run["series"]["t"])
        self.assertEqual([float(row["probe_2.a"]) for row in rows], [2 * math.exp(-k / 2) for k in range(9)])
        self.assertEqual([row["flux_1.b"] for row in rows[:2]], ["", repr(math.cos(0.5))])
        self.assertEqual(float(rows[-1]["error_h1"]), 5)
        self.assertLessEqual({"a", "b", "t", "(0.25, 0, 0)", "(0.75, 0, 0)"}, set(self.labels("series-probes.svg")))
        self.assertEqual(len(self.markers("series-fluxes.svg")), 2 * 8)
        self.assertEqual(len(self.markers("series-errors.svg")), 3 * 8)  # An error of 0 has no logarithm.
        self.assertEqual(len(self.markers("newton-history.svg")), 5)
        self.assertNotIn("Further figures", self.headings)
        # Both axes are linear.
        places = [place for *_, place in self.markers("series-fluxes.svg")[8:]]
        values = [math.cos(k / 2) for k in range(1, 9)]
        for k, (x, y) in enumerate(places):
            self.assertAlmostEqual((x - places[0][0]) / (places[7][0] - places[0][0]), k / 7, delta=0.002)
            self.assertAlmostEqual((y - places[0][1]) / (places[7][1] - places[0][1]),
                                   (values[k] - values[0]) / (values[7] - values[0]), delta=0.002)

    def test_a_sweep_over_the_time_step_has_rates(self):
        self.report([made.two_species(step, parameters={"time.step": step}) for step in (0.5, 0.25, 0.125)])
        self.assertEqual([row["l2_rate"] and round(float(row["l2_rate"]), 9) for row in self.rows("summary.csv")],
                         ["", 2, 2])
        self.assertIn("time step", self.labels("convergence.svg"))
        self.assertIn("time.step = 0.125", self.labels("series-probes.svg"))

    def test_newton_that_failed_shows_its_history(self):
        failed = made.run_on(2, status="failed", message="no convergence", newton={"history": [1, 3, 2]})
        self.assertIn("Run 1 failed: no convergence", self.report([failed]))
        self.assertEqual(len(self.markers("newton-history.svg")), 3)

    def test_adaptive_steps_have_slopes_against_the_unknowns(self):
        slopes = {0.5: -2 / 3, 1: -1 / 3}
        self.report([made.adaptive_step(step, slope, parameters={"adapt.fraction": fraction})
                     for fraction, slope in slopes.items() for step in range(6)])
        for row in self.rows("summary.csv"):
            self.assertAlmostEqual(float(row["effectivity"]), 3)
            for column in ("h1_slope", "estimate_slope"):
                if row["adapt.step"] == "0":
                    self.assertEqual(row[column], "")
                else:
                    self.assertAlmostEqual(float(row[column]), slopes[float(row["adapt.fraction"])])
        self.assertLessEqual({"number of unknowns", "estimate", "−2/3", "−1"}, set(self.labels("convergence.svg")))
        self.assertNotIn("Further figures", self.headings)

    def test_adaptive_and_uniform_refinement_compare(self):
        self.report([made.adaptive_step(step) for step in range(3)], name="adaptive")
        self.report([made.run_on(n, parameters={"mesh.cells": n**3}, errors={"h1": 1 / (n + 1)}) for n in (2, 4, 8)])
        self.out = self.folder / "both"
        self.polyvem("report", "adaptive", "out", "--output", self.out)
        self.assertEqual([row["h1_slope"] and round(3 * float(row["h1_slope"]), 9) for row in self.rows("summary.csv")],
                         ["", -2, -2, "", -1, -1])

    def test_pictures_show_a_growing_mesh_and_are_never_alike(self):
        for number in range(10):
            self.write(f"out/{number}.png", b"\x89PNG")

        def picture(number):
            return {"file": f"{number}.png", "label": "|u| <in m>", "colours": "000000 ffffff", "highest": 1}

        self.report([made.adaptive_step(step, picture=picture(step)) for step in range(10)])
        self.assertEqual(re.findall(r'alt="run \d+: adapt.step (\d+)', self.page), ["0", "3", "6", "9"])
        self.assertIn("The colours show |u| &#60;in m&#62;.", self.page)
        self.report([{**run, "picture": picture(0)} for run in made.nine_curves()])
        self.assertEqual(self.page.count("<img"), 1)

    def test_figures_of_any_shape_give_a_whole_report(self):
        shapes = [None, 3, "x", [], {}, [None], [[None, [1e308, -1e308]], {"a": [{}]}], {"t": [0, None, "x"]},
                  [{"value": [[]], "flux": [1, 2], "force": 5}, 4]]
        keys = "probes fluxes reactions balance eigenvalues frequencies newton time series estimate adapt".split()
        for shape in shapes:
            with self.subTest(shape):
                series = {"t": [0, 1, 1], **dict.fromkeys(["probes", "fluxes", "reactions", "errors"], shape)}
                self.report([made.run_on(2, **dict.fromkeys(keys, shape)), made.run_on(3, series=series)])
                self.assertNotRegex(self.page, r"\b(nan|inf)\b")


class Plugins(ReportTest):
    RUNS = [made.run_on(n, parameters={"mesh.cells": n**3}, jumps={"norm": n**-1.5}, files=["jumps.csv"])
            for n in (2, 4)]

    def test_a_section_of_a_plugin_takes_its_figures_out_of_the_further_ones(self):
        self.assertIn("0.125", self.report(self.RUNS))
        self.assertIn("Further figures", self.headings)
        self.write("out/jumps.csv", "a stage's own file")
        self.assertRegex(self.report(self.RUNS, "--plugin", PLUGIN), r"Jumps of the flux(.|\n)*0\.125")
        self.assertEqual(self.headings[:2], ["Results", "Jumps"])
        self.assertNotIn("Further figures", self.headings)
        self.assertIn("slope 1.50", self.labels("jumps.svg"))
        self.assertEqual((self.out / "jumps.csv").read_text(), "a stage's own file")
        self.assertEqual(self.rows("jumps-2.csv")[1]["jumps.norm"], "0.125")

    def test_a_section_that_throws_costs_only_itself(self):
        self.report([made.run_on(2, jumps={"norm": -1})], "--plugin", PLUGIN, warns=True)
        self.assertIn("the section 'Jumps' of the report is incomplete: a norm is never negative", self.done.stderr)
        self.assertIn("Setup", self.headings)

    def test_figures_under_a_name_that_polyvem_uses_too_are_still_shown(self):
        self.assertRegex(self.report([made.run_on(2, eigenvalues={"gap": 0.375}, time={"mine": 0.625})]),
                         r"0\.375(.|\n)*0\.625")


class Plots(ReportTest):
    def test_colour_follows_one_key_and_the_marker_the_other(self):
        self.report(made.nine_curves())
        styles = {(*re.match(r"(\w+), order = (\d)", text).groups(), colour, shape)
                  for text, colour, shape, _ in self.markers("convergence.svg")}
        self.assertEqual(len(styles), 9)
        self.assertEqual([len({(style[1], style[2]) for style in styles}), len({style[2] for style in styles})], [3, 3])
        self.assertEqual([len({(style[0], style[3]) for style in styles}), len({style[3] for style in styles})], [3, 3])
        labels = self.labels("convergence.svg")
        self.assertEqual([labels.count(name) for name in ("order", "stabilization", "dofi", "trace", "edge")], [1] * 5)

    def test_a_value_has_the_same_colour_in_every_plot(self):
        self.report([{**run, "solve": {"history": [1, 0.1][:run["config"]["order"]]}} for run in made.nine_curves()])
        errors, residuals = ({(re.match(r"\w+, order = \d", text)[0], *style) for text, *style, _ in self.markers(name)}
                             for name in ("convergence.svg", "solver-history.svg"))
        self.assertEqual(len(residuals), 6)
        self.assertLess(residuals, errors)

    def test_each_triangle_lies_below_the_curves_of_its_order_and_has_their_slope(self):
        self.report(made.nine_curves())
        triangles = [[float(number) for number in re.findall(r"[\d.]+", path.get("d"))]
                     for path in self.plot("convergence.svg").iter(SVG + "path") if path.get("stroke") == "#555"]
        lowest = [place for text, *_, place in self.markers("convergence.svg") if text.startswith("edge")]
        self.assertEqual(len(triangles), 6)
        for index, (x0, y0, x1, y1, *_) in enumerate(triangles):
            (coarse_x, coarse_y), (fine_x, fine_y) = lowest[3 * index], lowest[3 * index + 2]
            slope = (coarse_y - fine_y) / (coarse_x - fine_x)
            self.assertAlmostEqual((y1 - y0) / (x1 - x0), slope, delta=0.005)
            self.assertTrue(3 < y0 - (fine_y + slope * (x0 - fine_x)) < 20)

    def test_on_one_mesh_the_error_is_plotted_against_the_swept_number(self):
        self.report([made.run_on(4, parameters={"pipeline.stabilization.scale": scale}, errors={"l2": scale})
                     for scale in (4, 0.25, 1)])
        self.assertIn("scale", self.labels("error-parameter.svg"))
        self.assertFalse((self.out / "error-unknowns.svg").exists())


class Sweeps(ReportTest):
    def rates(self, files):
        self.report([made.run_on(n, parameters={"mesh.file": file}, errors={"l2": n**-rate})
                     for file, n, rate in files])
        return [row["l2_rate"] and round(float(row["l2_rate"]), 9) for row in self.rows("summary.csv")]

    def test_each_family_of_mesh_files_has_its_curve(self):
        files = [("m/a_2.vtu", 2, 2), ("m/a_10.vtu", 10, 2), ("m/b_0.25.vtu", 4, 1), ("m/b_1.vtu", 1, 1)]
        self.assertEqual(self.rates(files), ["", 2, "", 1])
        self.assertEqual([row["mesh.family"] for row in self.rows("summary.csv")], ["a_*.vtu"] * 2 + ["b_*.vtu"] * 2)

    def test_a_number_that_says_nothing_of_the_fineness_names_a_family(self):
        for name in ["p{p}_n{n}.vtu", "n{n}_p{p}.vtu", "p{p}/n{n}_h{h:.1e}.vtu", "v2_p{p}_c{cells}.vtu"]:
            files = [(name.format(p=p, n=n, h=1 / n, cells=n**3 + rate), n + rate / 100, rate)
                     for n in (2, 4, 8) for p, rate in [(0.1, 2), (0.3, 1)]]
            self.assertEqual(self.rates(files), ["", 2, 2, "", 1, 1], name)
        self.assertEqual({row["mesh.family"] for row in self.rows("summary.csv")}, {"v*_p0.1_c*.vtu", "v*_p0.3_c*.vtu"})

    def test_numbers_that_change_together_make_one_family(self):
        files = [(f"n{n}_h{h}.vtu", n, 2) for n, h in [(5, "2e-1"), (10, "1e-1"), (50, "2e-2"), (100, "1e-2")]]
        self.assertEqual(self.rates(files), ["", 2, 2, 2])

    def test_swept_numbers_have_as_few_digits_as_tell_them_apart(self):
        for values, shown in [([0.09999999999999999, 1 / 3, 0.125], ["0.1", "0.333333", "0.125"]),
                              ([1.0000001, 1.00000020000001], ["1.0000001", "1.0000002"])]:
            text = self.report([made.run_on(2, parameters={"problem.reaction": value}) for value in values])
            self.assertEqual(re.findall(r"^ +\d +(\S+) ", text, re.M), shown)
            self.assertEqual([float(row["problem.reaction"]) for row in self.rows("summary.csv")], values)

    def test_long_values_have_the_same_stand_ins_everywhere(self):
        formulas = [f"{'sin(x) + ' * 9}{k}*(x<y){' + sin(x)' * 9}" for k in (0, 50)]
        text = self.report([{**made.beam(n), "errors": {"l2": 1 / n},
                             "parameters": {"problem.source": formula, "mesh.cells": n**3}}
                            for formula in formulas for n in (2, 4)])
        tables = text.strip().split("\n\n")
        self.assertEqual(text.count("  run  source"), 3, "no table goes on below")
        for letter, formula in zip("AB", formulas):
            self.assertEqual(text.count(formula), 3)
            self.assertIn(f"\n  [{letter}] = {formula}", tables[0])
            self.assertIn(f"[{letter}] = " + formula.replace("<", "&#60;"), self.page.replace("<wbr>", ""))
            self.assertIn(f"source = [{letter}], slope 1.00", self.labels("convergence.svg"))
        self.assertEqual([row["problem.source"] for row in self.rows("summary.csv")[::2]], formulas)

    def test_a_long_label_in_a_legend_keeps_its_middle(self):
        keys = [f"problem.constants.{name}" for name in ("first_of_all", "second", "middle", "fourth", "last_of_all")]
        self.report([made.run_on(n, parameters={**dict.fromkeys(keys, 1000.5 + k), "mesh.cells": n**3},
                                 errors={"l2": 1 / n}) for k in (0, 1) for n in (2, 4)])
        self.assertIn("second = 1001.5, middle = 1001.5, fourth = 1001.5", "".join(self.labels("convergence.svg")))

    def test_a_long_boundary_entry_is_spelled_out_under_its_table(self):
        entry = " or ".join(["x == 0"] * 20)
        text = self.report([made.run_on(n, fluxes=[{"entry": entry, "flux": 1}]) for n in (2, 4)])
        self.assertEqual((text.count(entry), text.count("[1]")), (1, 3))
        self.assertEqual([row["entry"] for row in self.rows("fluxes.csv")], [entry] * 2)

    def test_a_table_of_figures_has_only_the_runs_that_have_them(self):
        self.report([made.run_on(2), made.modes(3), made.run_on(4, spectrum={"gap": 2}), made.modes(5)])
        self.assertEqual([row["run"] for row in self.rows("eigenvalues.csv")], ["2", "4"])
        self.assertEqual([row["run"] for row in self.rows("figures.csv")], ["3"])

    def test_elasticity_speaks_of_forces_and_keeps_its_components_together(self):
        run = made.beam(2)
        run["probes"][0]["cell"] = run["probes"][0].pop("cell")
        self.report([{**run, "balance": {"outflow": [0, 0, 1], "source": [0, 0, 1]}}])
        self.assertEqual(list(self.rows("probes.csv")[0])[:4], ["run", "point", "cell", "value.x"])
        self.assertRegex(self.page, "force on the surroundings</th><th[^>]*>loads inside the body</th>")

    def test_files_with_names_of_their_own_stay_on_one_curve(self):
        self.assertEqual(self.rates([("coarse.vtu", 2, 2), ("medium.vtu", 4, 2), ("fine.vtu", 8, 2)]), ["", 2, 2])

    def test_the_page_says_which_configs_it_leaves_out(self):
        self.report([made.run_on(2, parameters={"problem.diffusion": k}) for k in range(1, 103)])
        self.assertIn("2 more runs: see results.json", self.page)


class Latex(ReportTest):
    def test_a_share_is_not_headed_like_a_swept_key(self):
        self.report([{**run, "energy_shares": {"stabilization": 0.25}} for run in made.nine_curves()])
        self.assertIn("stabilization & order & cells & stabilization share",
                      (self.out / "energy-shares.tex").read_text())

    def test_the_summary_has_what_a_paper_prints(self):
        self.report(made.nine_curves())
        lines = (self.out / "summary.tex").read_text().splitlines()
        self.assertEqual(lines[3], r"stabilization & order & cells & unknowns & $h$ & $L^2$ error & rate & "
                                   r"$H^1$ error & rate \\")
        self.assertTrue(lines[5].startswith("dofi & 1 & 64 & 125 & 0.250 & $6.250 \\times 10^{-2}$ &  & "), lines[5])
        self.assertTrue(lines[6].startswith(" &  & 512 & "), lines[6])


if __name__ == "__main__":
    main()
