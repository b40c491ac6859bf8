/* Counts primes with the sieve of Eratosthenes. sieve.oat is its twin. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long count_primes(bool *composite, long limit) {
  for (long i = 0; i < limit; i = i + 1) { composite[i] = false; }
  for (long i = 2; i * i < limit; i = i + 1) {
    if (!composite[i]) {
      for (long j = i * i; j < limit; j = j + i) { composite[j] = true; }
    }
  }
  long count = 0;
  for (long i = 2; i < limit; i = i + 1) {
    if (!composite[i]) { count = count + 1; }
  }
  return count;
}

int main(int argc, char **argv) {
  long limit = 1000000 * argc;
  bool *composite = calloc(limit, sizeof(bool));
  long total = 0;
  for (long round = 0; round < 150; round = round + 1) {
    total = total + count_primes(composite, limit - 1000 * round);
  }
  printf("%ld", total);
  printf("\n");
  return 0;
}
