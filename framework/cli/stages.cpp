#include "framework/cli/command.hpp"
#include "framework/config/json.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/reference.hpp"

namespace polyvem::cli {
namespace {

int stages_command(const Arguments& arguments) {
    std::vector<StageDeclaration> stages = list_stages(registry());
    if (arguments.has("STAGE")) {
        stages = {stage_named(registry(), arguments.value("STAGE"))};
    }
    if (arguments.has("--json") && arguments.has("--markdown")) {
        throw InputError("give either --json or --markdown, not both");
    }
    if (arguments.has("--json")) {
        print(to_json(reference_as_tree(registry(), stages)));
    } else {
        print(arguments.has("--markdown") ? reference_as_markdown(registry(), stages)
                                          : reference_as_text(registry(), stages));
    }
    return 0;
}

} // namespace

POLYVEM_COMMAND(stages, .description = "List the stages with their implementations, options, reads and writes",
                .position = 30,
                .parameters = {{"STAGE", "Only this stage"},
                               {"--json", "As JSON, by stage and implementation"},
                               {"--markdown", "As a page of Markdown"}},
                .examples = "  polyvem stages solve\n"
                            "  polyvem stages --json --plugin build/libmine.so",
                .on_several_ranks = true, .run = stages_command);

} // namespace polyvem::cli
