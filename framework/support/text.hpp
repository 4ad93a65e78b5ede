#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem {

/// ASCII only, so that the locale has no say.
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view left, std::string_view right);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// "1 face", "12 faces"; give `plural` where it is not the singular and an s.
std::string counted(std::int64_t count, std::string_view singular, std::string_view plural = {});

/// The name that is fewest edits from `wrong`; empty if there are no names.
std::string nearest_name(std::string_view wrong, const std::vector<std::string>& names);

/// "did you mean 'cells'? Valid: box, cells, seed", to end a message about an unknown name.
std::string suggest(std::string_view wrong, const std::vector<std::string>& names);

} // namespace polyvem
