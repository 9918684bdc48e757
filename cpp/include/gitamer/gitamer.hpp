// The whole public API.
#pragma once

#include "gitamer/gauss_transform.hpp"
#include "gitamer/price.hpp"
