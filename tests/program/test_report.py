"""Tables, plots, the picture, and report.html in a real browser."""

import csv
import json
import math
import os
import shutil
import unittest
from xml.etree import ElementTree

import numpy
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader

from harness import ProgramTest, main

SWEEP = """
mesh: {generator: hex}
problem: {exact: sin(x) * exp(y) + z^2}
pipeline: {solve: {use: cg}, picture: {size: 200}}
sweep:
  mesh.generator: [hex, tet]
  mesh.cells: [48, 384, 1296]
"""
SINGLE = "mesh: {generator: hex, cells: 64}\nproblem: {exact: x}\n"
AWKWARD_NAME = "a<b>&amp; \"q\" 'é' <img src=x onerror=alert(1)>"


def read_png(path):
    """Rows from the bottom up."""
    reader = vtkPNGReader()
    reader.SetFileName(str(path))
    reader.Update()
    width, height, _ = reader.GetOutput().GetDimensions()
    return vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars()).reshape(height, width, 3).astype(int)


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


class Files(ProgramTest):
    def test_rates_and_slopes_follow_from_the_results(self):
        done = self.polyvem("run", self.write("sweep.yaml", SWEEP), "--output", "out")
        runs = json.loads((self.folder / "out/results.json").read_text())["runs"]
        rows = read_csv(self.folder / "out/summary.csv")
        self.assertEqual([float(row["h1"]) for row in rows], [run["errors"]["h1"] for run in runs])
        plot = "".join(ElementTree.parse(self.folder / "out/convergence.svg").getroot().itertext())
        for first, family in [(0, "hex"), (3, "tet")]:
            h = [math.log(run["mesh"]["h"]) for run in runs[first:first + 3]]
            error = [math.log(run["errors"]["l2"]) for run in runs[first:first + 3]]
            rate = (error[2] - error[1]) / (h[2] - h[1])
            self.assertEqual(rows[first]["l2_rate"], "")
            self.assertAlmostEqual(float(rows[first + 2]["l2_rate"]), rate, places=10)
            self.assertIn(f" {rate:.2f} ", done.stdout)
            self.assertIn(f"{family}, slope {numpy.polyfit(h, error, 1)[0]:.2f}", plot)

    def test_a_run_without_an_exact_solution_has_no_errors(self):
        self.solve("mesh: {generator: hex, cells: 8}\nproblem: {source: 1, boundary: [{type: dirichlet, value: 0}]}")
        self.assertNotIn("l2", read_csv(self.output / "summary.csv")[0])
        self.assertAlmostEqual(float(read_csv(self.output / "fluxes.csv")[0]["flux"]), 1)
        self.assertFalse((self.output / "convergence.svg").exists())

    def test_the_picture_shows_the_solution(self):
        front = "pipeline.picture={cut: false, azimuth: -90, elevation: 0, size: 204}"
        picture = self.solve(SINGLE, "--set", front)[0]["picture"]
        self.assertEqual((picture["lowest"], picture["highest"]), (0, 1))
        image = read_png(self.output / picture["file"])
        self.assertEqual(image.shape, (204, 204, 3))
        scale = [numpy.array(list(bytes.fromhex(colour))) for colour in picture["colours"].split()]
        for column in (27, 77, 127, 177):  # The middles of the cells; shading changes only the brightness.
            pixel = image[77, column]
            nearest = numpy.argmax([pixel @ colour / numpy.linalg.norm(colour) for colour in scale])
            self.assertAlmostEqual((nearest + 0.5) / len(scale), (column - 2) / 200, delta=0.03)

    def test_z_can_point_down(self):
        for z_down, level_at_the_top in [("false", 7 / 8), ("true", 1 / 8)]:
            view = f"pipeline.picture={{cut: false, azimuth: -90, elevation: 0, size: 204, z_down: {z_down}}}"
            picture = self.solve("mesh: {generator: hex, cells: 64}\nproblem: {exact: z}", "--set", view)[0]["picture"]
            pixel = read_png(self.output / picture["file"])[177, 77]
            scale = [numpy.array(list(bytes.fromhex(colour))) for colour in picture["colours"].split()]
            nearest = numpy.argmax([pixel @ colour / numpy.linalg.norm(colour) for colour in scale])
            self.assertAlmostEqual((nearest + 0.5) / len(scale), level_at_the_top, delta=0.03)

    def test_the_cut_takes_the_nearest_corner_and_does_not_depend_on_threads(self):
        pictures = []
        for arguments in (["--threads", 1], ["--threads", 5], ["--set", "pipeline.picture.cut=false"]):
            self.solve(SINGLE, *arguments)
            pictures.append(read_png(self.output / "solution.png"))
        self.assertTrue((pictures[0] == pictures[1]).all())
        changed = (pictures[0] != pictures[2]).any(axis=2)
        self.assertTrue(changed[len(changed) // 2:].any())
        self.assertFalse(changed[:len(changed) // 8].any())

    def test_report_refuses_bad_folders_and_keeps_other_results(self):
        config = self.write("single.yaml", SINGLE)
        for name in "ab":
            self.polyvem("run", config, "--output", name)
        page = (self.folder / "a/report.html").read_bytes()
        self.assertIn("missing", self.polyvem("report", "a", "missing", status=2).stderr)
        self.assertIn("twice", self.polyvem("report", "a", "./a/", status=2).stderr)
        self.assertIn("--output", self.polyvem("report", "a", "b", "--output", "a", status=2).stderr)
        self.assertFalse((self.folder / "results").exists())
        (self.folder / "a/report.html").unlink()
        self.polyvem("report", "a")
        self.assertEqual((self.folder / "a/report.html").read_bytes(), page)


@unittest.skipUnless(shutil.which("chromium") and shutil.which("chromedriver"), "needs chromium and chromedriver")
class Rates(ProgramTest):
    def summary(self, exact, sweep, mesh="{generator: hex, cells: 8}", picture="false"):
        config = f"mesh: {mesh}\nproblem: {{exact: {exact}}}\npipeline: {{picture: {picture}}}\nsweep: {sweep}\n"
        self.polyvem("run", self.write("rates.yaml", config), "--output", "out")
        return read_csv(self.folder / "out/summary.csv")

    def test_a_largest_error_that_is_rounding_has_no_rate(self):
        rows = self.summary("sin(x)*exp(y)*z*z", "{mesh.cells: [[2, 2, 1], [4, 4, 2], [8, 8, 4]]}")
        self.assertEqual([[row[rate] != "" for row in rows] for rate in ("l2_rate", "max_rate")],
                         [[False, True, True], [False, False, True]])
        self.assertIn(f"max error, slope {float(rows[2]['max_rate']):.2f}",
                      (self.folder / "out/convergence.svg").read_text())

    def test_rounding_is_relative_to_the_solution_without_a_picture(self):
        sweep = "{mesh.cells: [20, 100], order: [1, 2]}"
        self.assertNotIn("l2_rate", self.summary("1e7*(1 + x + 2*y)", sweep, "{generator: voronoi}")[0])
        rows = self.summary("1e-15*sin(x)*exp(y)*z*z", sweep, "{generator: voronoi}")
        self.assertEqual([row["l2_rate"] != "" for row in rows], [False, True] * 2)

    def test_a_system_records_the_size_of_its_solution(self):
        config = "equation: elasticity\nmesh: {generator: hex, cells: 8}\n"
        config += "problem: {lambda: 1, mu: 1, exact: [x, -3*y, 0]}"
        self.assertAlmostEqual(self.solve(config)[0]["solution_size"], 3)

    def test_refining_one_mesh_gives_the_rates_of_finer_meshes(self):
        expected = float(self.summary("sin(x)*exp(y)", "{mesh.cells: [8, 64]}")[1]["l2_rate"])
        for key in ("mesh.refine", "mesh.refine.times"):
            rows = self.summary("sin(x)*exp(y)", f"{{{key}: [0, 1], mesh.cells: [8, 27]}}")
            self.assertEqual([row["cells"] for row in rows], ["8", "64", "27", "216"])
            self.assertAlmostEqual(float(rows[1]["l2_rate"]), expected, 3)  # The quadrature points differ.
            self.assertIn("mesh size h", (self.folder / "out/convergence.svg").read_text())

    def test_refining_in_places_gives_slopes_against_the_unknowns(self):
        coarse, fine = self.summary("sin(x)*exp(y)", "{mesh.refine.times: [1, 2]}",
                                    "{generator: hex, cells: 8, refine: {where: x == 0}}")
        rise, run = (math.log(float(fine[key]) / float(coarse[key])) for key in ("h1", "dofs"))
        self.assertAlmostEqual(float(fine["h1_slope"]), rise / run)

    def test_the_picture_of_a_sweep_over_the_order_is_of_the_highest(self):
        self.summary("sin(x)", "{order: [1, 3, 2]}", picture="{size: 100}")
        page = (self.folder / "out/report.html").read_text()
        self.assertEqual((page.count("<img"), page.count('<img alt="run 2: order = 3')), (1, 1))


class Browser(ProgramTest):
    def open_browser(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1100,900",
                 f"user-data-dir={self.folder / 'profile'}"]
        for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(f"--{flag}")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(browser.quit)
        return browser

    def test_the_page_stands_alone_and_shows_names_as_text(self):
        config = self.write(AWKWARD_NAME + ".yaml", SWEEP)
        self.polyvem("run", config, "--output", AWKWARD_NAME)
        self.polyvem("run", config, "--output", "other", "--set", "mesh.generator=voronoi")
        self.polyvem("report", AWKWARD_NAME, "other", "--output", "both")
        for plot in (self.folder / "both").glob("*.svg"):
            ElementTree.parse(plot)
        page = self.write("alone/report.html", (self.folder / "both/report.html").read_bytes())

        browser = self.open_browser()
        browser.get(page.as_uri())
        self.assertEqual(browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
        requests = {event["params"]["request"]["url"] for event in events
                    if event["method"] == "Network.requestWillBeSent"
                    and event["params"]["documentURL"] == page.as_uri()}
        self.assertEqual({url for url in requests if not url.startswith("data:")}, {page.as_uri()})

        def of_all(selector, expression):
            return browser.execute_script(f"return [...document.querySelectorAll('{selector}')].map(e => {expression})")

        self.assertEqual(of_all("h1", "e.textContent"), [AWKWARD_NAME])
        summary = of_all("table", "[...e.querySelectorAll('td')].map(cell => cell.textContent)")[0]
        self.assertEqual(summary.count("[A]"), 6)
        self.assertEqual(set(of_all(".meaning", "e.textContent")), {f"[A] = {AWKWARD_NAME}"})
        self.assertEqual(of_all("img", "Math.max(e.naturalWidth, e.naturalHeight)"), [200] * 3)
        self.assertEqual(of_all("h2", "e.textContent"), ["Results", "Fluxes", "Solver", "Stages", "Mesh", "Setup"])
        self.assertEqual(of_all("html", "e.scrollWidth <= e.clientWidth"), [True])


if __name__ == "__main__":
    main()
