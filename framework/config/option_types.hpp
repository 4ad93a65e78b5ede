#pragma once

#include "framework/config/scalars.hpp"
#include "framework/support/vec3.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// A file that the user named. `path` is absolute, so a resolved config can be saved anywhere.
struct FilePath {
    std::string path;
    Location where;
};

/// How an option of type T is named in help, read, and written back. Specialise it to add a type.
template <class T>
struct OptionType;

#define POLYVEM_OPTION_TYPE(T)                                                                                         \
    template <>                                                                                                        \
    struct OptionType<T> {                                                                                             \
        static std::string name();                                                                                     \
        static T read(const Node& node);                                                                               \
        static Node write(const T& value);                                                                             \
    }

POLYVEM_OPTION_TYPE(bool);
POLYVEM_OPTION_TYPE(int);
POLYVEM_OPTION_TYPE(std::int64_t);
POLYVEM_OPTION_TYPE(double);
POLYVEM_OPTION_TYPE(std::string);
POLYVEM_OPTION_TYPE(FilePath);
POLYVEM_OPTION_TYPE(Vec3);
/// A scalar kept with its place, for text that the stage parses itself, such as a formula.
POLYVEM_OPTION_TYPE(Node);

template <class T>
struct OptionType<std::vector<T>> {
    static std::string name() { return "list of " + OptionType<T>::name(); }

    static std::vector<T> read(const Node& node) {
        std::vector<T> values;
        for (const Node& item : read_list(node)) {
            values.push_back(OptionType<T>::read(item));
        }
        return values;
    }

    static Node write(const std::vector<T>& values) {
        Node list = Node::list();
        for (const T& value : values) {
            list.push_back(OptionType<T>::write(value));
        }
        return list;
    }
};

} // namespace polyvem
