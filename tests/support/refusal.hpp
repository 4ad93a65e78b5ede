#pragma once

#include "framework/support/error.hpp"

#include <doctest/doctest.h>

/// Checks that the expression throws an InputError whose message holds the text.
#define CHECK_REFUSED(expression, text) CHECK_THROWS_WITH_AS(expression, doctest::Contains(text), ::polyvem::InputError)
