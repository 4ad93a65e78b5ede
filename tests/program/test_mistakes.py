"""The mistakes of a first plugin: each ends in a message that names the stage, the implementation and the place."""

import json
import os
import resource
import signal
import subprocess

from harness import BUILD, SOURCE, main
from ranks import RanksTest

BASE = (f'plugins: ["{BUILD}/lib/libpolyvem_test_mistakes.so"]\n'
        "mesh: {generator: hex, cells: 27}\nproblem: {exact: x + y}\n")
FAULTY = "the stage 'stabilization' (faulty) "
WRONG = FAULTY + "wrote a wrong 'cell_stabilization': "
MESSAGES = {"unsized": WRONG + "weight, edges and matrix were never sized",
            "filled_unsized": FAULTY + "failed: a ragged column was never sized before a row of it was written",
            "unset": WRONG + "weight was never set at cell 17 (entry 7)",
            "added": WRONG + "weight was never set at cell 17 (entry 7)",
            "nan": WRONG + "weight is not a number at cell 17 (entry 2)",
            "negative": WRONG + "weight is -1 at cell 17 (entry 2); it must not be negative",
            "exception": FAULTY + "failed: no such entry",
            "number": FAULTY + "failed: an exception of unknown type"}

WRONG_CONSTS = """
#include "framework/pipeline/stage.hpp"
struct Data { int value; POLYVEM_COMPONENT("data", value) };
struct NotConst { void operator()(Data&) {} };
struct ByValue { void operator()(Data) const {} };
struct ByPointer { void operator()(Data*) const {} };
struct Early { int prepare() { return 0; } void operator()(const polyvem::contract::Prepared<int>&) const {} };
POLYVEM_STAGE("a", "a", NotConst, "");
POLYVEM_STAGE("a", "b", ByValue, "");
POLYVEM_STAGE("a", "c", ByPointer, "");
POLYVEM_STAGE("a", "d", Early, "");
"""


def no_core_file():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


class Mistakes(RanksTest):
    def config(self, pipeline):
        return self.write("a.yaml", BASE + f"pipeline: {{picture: false, {pipeline}}}\n")

    def test_what_is_written_wrongly_or_thrown_is_named_on_any_number_of_ranks(self):
        sweep = f"sweep: {{pipeline.stabilization.by: {json.dumps([*MESSAGES, 'zero'])}}}"
        for ranks in [0, 3]:
            *failed, legal = self.solve_on(ranks, BASE + "pipeline: {stabilization: faulty}\n" + sweep, status=1)
            for run, message in zip(failed, MESSAGES.values(), strict=True):
                self.assertEqual(run["message"][:len(message)], message)
            self.assertLess(legal["errors"]["max"], 1e-7)

    def test_work_that_was_right_for_one_order_is_checked_again_for_the_next(self):
        config = BASE + "pipeline: {stabilization: on_vertices}\nsweep: {order: [1, 2]}"
        first, second = self.solve_on(0, config, status=1)
        self.assertEqual(first["status"], "ok")
        self.assertRegex(second["message"], r"\(on_vertices\) .* weight has 8 entries at cell \d+; it needs 27")

    def test_bench_and_verify_check_too(self):
        config = self.config("stabilization: {by: negative}")
        for words in [["verify", "--use", "faulty"], ["bench", "--", "--benchmark_filter=faulty"]]:
            done = self.polyvem(words[0], config, "--stage", "stabilization", *words[1:], status=1)
            self.assertIn(MESSAGES["negative"], done.stdout + done.stderr)

    def test_a_crash_names_the_stage_and_keeps_its_signal(self):
        for how, number in [("segv", signal.SIGSEGV), ("fpe", signal.SIGFPE), ("bus", signal.SIGBUS),
                            ("assertion", signal.SIGABRT), ("overflow", signal.SIGSEGV), ("worker", signal.SIGSEGV),
                            ("own_thread", signal.SIGSEGV)]:
            with self.subTest(how):
                done = self.polyvem("run", self.config(f"stabilization: {{use: faulty, by: {how}}}"), "--threads", 2,
                                    status=-number, preexec_fn=no_core_file)
                self.assertIn(FAULTY + ("was running" if how == "own_thread" else "crashed"), done.stderr)
                self.assertIn(number.name, done.stderr)

    def test_a_plugins_own_component_is_refused_only_by_its_own_rules(self):
        self.assertIn("warning: the stage 'notes' (reference) wrote a doubtful 'notes': value is not a number at "
                      "cell 17", self.polyvem("run", self.config("notes: {square: -1}")).stderr)
        self.assertNotIn("warning", self.polyvem("run", self.config("notes: {square: 4}, shares: {square: 1}")).stderr)
        self.assertIn("the stage 'shares' (reference) wrote a wrong 'shares': value is 2 at cell 17; it must be from "
                      "0 to 1", self.polyvem("run", self.config("shares: {square: 4}"), status=1).stderr)

    def test_a_wrong_const_that_compiles_is_refused(self):
        for stage, use, message in [("stabilization", "const_output", "must not be 'const'"),
                                    ("notes", "const_output", "must not be 'const'"),
                                    ("stabilization", "mutable_topology", "'const' is missing"),
                                    ("stabilization", "mutable_problem", "'const' is missing")]:
            error = self.polyvem("check", self.config(f"{stage}: {use}"), status=2).stderr
            self.assertIn(f"the stage '{stage}' ({use})", error)
            self.assertIn(message, error)

    def test_the_compiler_names_the_other_wrong_consts(self):
        done = subprocess.run([os.environ.get("CXX", "c++"), "-std=c++20", "-fsyntax-only", f"-I{SOURCE}",
                               '-DPOLYVEM_VERSION="0"', self.write("a.cpp", WRONG_CONSTS)],
                              capture_output=True, text=True)
        errors = "\n".join(line for line in done.stderr.splitlines() if "error" in line)
        for message in ["the call operator of a stage must be const", "cannot take a component by value",
                        "as const T& or const T* to read it", "prepare must be const"]:
            self.assertIn(message, errors)


if __name__ == "__main__":
    main()
