// The triad of McCalpin's STREAM, a = b + s c, on polyvem's own arrays and loops. As in STREAM, it counts 24 bytes
// for each element.

#include "framework/world/array.hpp"

#include <benchmark/benchmark.h>

#include <cstdlib>

namespace {

void triad(benchmark::State& state) {
    using namespace polyvem;
    const auto count = static_cast<std::size_t>(state.range(0) << 20) / (3 * sizeof(double));
    with_threads(static_cast<int>(state.range(1)), [&] {
        Array<double> a(count, 0.0);
        const Array<double> b(count, 1.0);
        const Array<double> c(count, 2.0);
        for ([[maybe_unused]] const auto iteration : state) {
            for_each_block(count, 1 << 16, [&](std::size_t first, std::size_t last) {
                for (std::size_t i = first; i < last; ++i) {
                    a[i] = b[i] + 3 * c[i];
                }
            });
            benchmark::DoNotOptimize(a.data());
            benchmark::ClobberMemory();
        }
    });
    state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(3 * sizeof(double) * count));
}

} // namespace

/// polyvem_triad MEGABYTES THREADS... [flags of Google Benchmark]
int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    const auto is_count = [](const char* word) { return std::atoi(word) > 0; };
    if (argc < 3 || !std::all_of(argv + 1, argv + argc, is_count)) {
        std::fputs("usage: polyvem_triad MEGABYTES THREADS... [flags of Google Benchmark]\n", stderr);
        return 2;
    }
    for (int word = 2; word < argc; ++word) {
        benchmark::RegisterBenchmark("triad", triad)
            ->ArgNames({"megabytes", "threads"})
            ->Args({std::atoi(argv[1]), std::atoi(argv[word])})
            ->UseRealTime();
    }
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
}
