#define BOOST_TEST_MODULE homonym
#include <boost/test/unit_test.hpp>
