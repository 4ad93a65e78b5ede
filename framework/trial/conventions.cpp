#include "framework/trial/conventions.hpp"

namespace polyvem {

Conventions& conventions() {
    static Conventions instance;
    return instance;
}

} // namespace polyvem
