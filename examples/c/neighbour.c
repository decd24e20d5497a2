// The library beside the program's own maths, or beside another Rust library.
#include <assert.h>
#include <errno.h>
#include <math.h>

#include "pricing.h"

size_t other_digits(uint32_t number);

int main(void) {
  assert(pricing_bytes(2, 1) == PRICING_SMALL_BYTES);
#ifdef WITH_OTHER
  assert(other_digits(12345) == 5);
#else
  volatile double negative = -1, zero = 0;
  errno = 0;
  assert(isnan(sqrt(negative)) && errno == EDOM);
  errno = 0;
  assert(isnan(fmod(negative, zero)) && errno == EDOM);
#endif
}
