#pragma once

#include <version>

// Every file that registers a stage carries this text, so a plugin's version is read from its bytes before any of its
// code runs.

#if defined(_LIBCPP_VERSION)
#define POLYVEM_STANDARD_LIBRARY " with libc++"
#elif defined(_GLIBCXX_DEBUG)
#define POLYVEM_STANDARD_LIBRARY " with _GLIBCXX_DEBUG"
#elif !_GLIBCXX_USE_CXX11_ABI
#define POLYVEM_STANDARD_LIBRARY " with the old libstdc++ ABI"
#else
#define POLYVEM_STANDARD_LIBRARY ""
#endif

namespace polyvem::detail {

[[gnu::used, gnu::retain]] static const char build_stamp[] =
    "built against polyvem=" POLYVEM_VERSION POLYVEM_STANDARD_LIBRARY;

} // namespace polyvem::detail
