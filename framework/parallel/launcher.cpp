#include "framework/parallel/launcher.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"

#include <fmt/core.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <initializer_list>
#include <string_view>

namespace polyvem::detail {
namespace {

bool is_set(const char* variable) {
    return std::getenv(variable) != nullptr;
}

/// 0 if it is not set.
long count_of(const char* variable) {
    const char* value = std::getenv(variable);
    return value != nullptr ? std::strtol(value, nullptr, 10) : 0;
}

/// As NAME=VALUE.
std::vector<std::string> variables_beginning(std::initializer_list<std::string_view> starts) {
    std::vector<std::string> found;
    for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        if (text.find('=') != std::string_view::npos &&
            std::ranges::any_of(starts, [&](std::string_view start) { return text.starts_with(start); })) {
            found.emplace_back(text);
        }
    }
    return found;
}

std::vector<std::string> remove_launch_variables() {
    std::vector<std::string> removed =
        variables_beginning({"OMPI_", "ORTE_", "PMI_", "PMIX_", "HWLOC_", "SLURM_", "ALPS_", "FLUX_", "JSM_"});
    // These say where Open MPI is installed.
    std::erase_if(removed, [](const std::string& entry) { return entry.starts_with("OMPI_MCA_mca_"); });
    for (const std::string& entry : removed) {
        unsetenv(entry.substr(0, entry.find('=')).c_str());
    }
    return removed;
}

/// PMI is the protocol of MPICH and its kin. Open MPI speaks it to Flux, and to Slurm only if it was built for that,
/// which Debian's is not: it would abort.
bool speaks_pmi() {
#ifdef OPEN_MPI
    if (!is_set("SLURM_STEP_ID") || is_set("FLUX_JOB_ID")) {
        return is_set("FLUX_JOB_ID");
    }
    static const bool has_component = [] {
        int unused = 0;
        MPI_T_init_thread(MPI_THREAD_SERIALIZED, &unused);
        const bool found = MPI_T_cvar_get_index("pmix_s1_priority", &unused) == MPI_SUCCESS ||
                           MPI_T_cvar_get_index("pmix_s2_priority", &unused) == MPI_SUCCESS;
        MPI_T_finalize();
        return found;
    }();
    return has_component;
#else
    return true;
#endif
}

std::string name_of_this_mpi() {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
    int length = 0;
    MPI_Get_library_version(version.data(), &length);
    const std::string name = version.data();
    return name.substr(0, name.find_first_of(",\n"));
}

} // namespace

bool has_usable_launcher() {
    if (is_set("OMPI_COMM_WORLD_SIZE")) {
        return true;
    }
    // A step of one task may be a shell, in which only the first program could talk to the launcher.
    if (is_set("PMIX_RANK") && !variables_beginning({"PMIX_SERVER_URI"}).empty()) {
        return count_of("SLURM_STEP_NUM_TASKS") != 1;
    }
    return is_set("PMI_RANK") && count_of("PMI_SIZE") != 1 && speaks_pmi();
}

long launched_rank_count() {
    return count_of("OMPI_COMM_WORLD_SIZE");
}

void refuse_foreign_launcher() {
    struct Sign {
        const char* variable;
        long alone; ///< Its value for a single process.
        const char* launcher;
    };
    const char* of_pmi = is_set("SLURM_STEP_ID") ? "Slurm's PMI, MPICH or Intel MPI" : "MPICH or Intel MPI";
    for (const auto& [variable, alone, launcher] :
         {Sign{"MV2_COMM_WORLD_SIZE", 1, "MVAPICH"}, Sign{"PMI_SIZE", 1, of_pmi}, Sign{"PMI_RANK", 0, of_pmi},
          Sign{"OMPI_COMM_WORLD_SIZE", 1, "another Open MPI"}, Sign{"PMIX_RANK", 0, "another PMIx"}}) {
        if (count_of(variable) > alone) {
            throw InputError(fmt::format(
                "{0}={1} shows that the launcher of another MPI ({2}) started several processes. polyvem is built with "
                "{3}, to which each is a single rank that would do the whole run. Use the mpirun of that MPI or srun "
                "--mpi=pmix; for runs that are meant to be separate, unset {0}",
                variable, count_of(variable), launcher, name_of_this_mpi()));
        }
    }
    // Tasks are also a common way to start separate runs.
    if (const long tasks = count_of("SLURM_STEP_NUM_TASKS"); tasks > 1) {
        warn(fmt::format("srun started {} tasks without MPI, so each works alone; with --mpi=pmix they share a run",
                         tasks));
    }
}

LoneEnvironment::LoneEnvironment() : hidden_(remove_launch_variables()) {
    // Looking for a daemon, networks and graphics cards takes half a second. And all lone processes of a user would
    // share one folder in TMPDIR, which each removes at its end.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 1);
    setenv("OMPI_MCA_pml", "ob1", 1);
    setenv("OMPI_MCA_btl", "self", 1);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 1);
    setenv("OMPI_MCA_hwloc_base_binding_policy", "none", 1);
    setenv("HWLOC_PLUGINS_PATH", "", 1);
}

LoneEnvironment::~LoneEnvironment() {
    remove_launch_variables();
    for (const std::string& entry : hidden_) {
        const std::size_t equals = entry.find('=');
        setenv(entry.substr(0, equals).c_str(), entry.substr(equals + 1).c_str(), 1);
    }
}

} // namespace polyvem::detail
