#include "framework/pipeline/registry.hpp"

namespace polyvem {

std::shared_ptr<const void> Implementation::configure(const Node& section) const {
    const std::shared_ptr<void> instance = create();
    for (const Option& option : options) {
        if (const Node* value = section.find(option.name)) {
            option.read(instance.get(), *value);
        }
    }
    validate(instance.get(), section);
    return instance;
}

Node Implementation::resolved_options(const void* instance) const {
    Node resolved = Node::map();
    for (const Option& option : options) {
        resolved.at(option.name) = option.fetch(instance);
    }
    return resolved;
}

Registry& registry() {
    static Registry instance;
    return instance;
}

} // namespace polyvem
