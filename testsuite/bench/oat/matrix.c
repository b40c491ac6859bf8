/* Raises a matrix to a power by repeated products. matrix.oat is its twin. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static void multiply(long *a, long *b, long *c, long n) {
  for (long i = 0; i < n; i = i + 1) {
    for (long j = 0; j < n; j = j + 1) {
      long sum = 0;
      for (long k = 0; k < n; k = k + 1) { sum = sum + a[i * n + k] * b[k * n + j]; }
      c[i * n + j] = sum & 65535;
    }
  }
  return;
}

int main(int argc, char **argv) {
  long n = 250 * argc;
  long *base = calloc(n * n, sizeof(long));
  long *power = calloc(n * n, sizeof(long));
  long *next = calloc(n * n, sizeof(long));
  for (long i = 0; i < n * n; i = i + 1) {
    base[i] = (i * i + 7 * i >> 3) & 255;
    power[i] = i & 1023;
  }
  for (long round = 0; round < 30; round = round + 1) {
    multiply(power, base, next, n);
    long *old = power;
    power = next;
    next = old;
  }
  long sum = 0;
  for (long i = 0; i < n * n; i = i + 1) { sum = (long)((unsigned long)sum * 31 + power[i]); }
  printf("%ld", sum);
  printf("\n");
  return 0;
}
