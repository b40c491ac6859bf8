/* Dynamic programming: an edit distance and a knapsack. dynamic.oat is its twin. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 1;

static long *random_array(long n, long mask) {
  long *a = calloc(n, sizeof(long));
  for (long i = 0; i < n; i = i + 1) {
    seed = (long)((unsigned long)seed * 6364136223846793005 + 1442695040888963407);
    a[i] = (((unsigned long)seed >> 40) & mask) + 1;
  }
  return a;
}

static long least(long a, long b) {
  if (a < b) { return a; }
  return b;
}

static long distance(long *a, long *b, long n) {
  long *above = calloc(n + 1, sizeof(long));
  long *row = calloc(n + 1, sizeof(long));
  for (long j = 0; j <= n; j = j + 1) { above[j] = j; }
  for (long i = 1; i <= n; i = i + 1) {
    row[0] = i;
    for (long j = 1; j <= n; j = j + 1) {
      long change = above[j - 1];
      if (a[i - 1] != b[j - 1]) { change = change + 1; }
      row[j] = least(change, least(above[j], row[j - 1]) + 1);
    }
    long *old = above;
    above = row;
    row = old;
  }
  return above[n];
}

static long knapsack(long *weights, long *values, long n, long capacity) {
  long *best = calloc(capacity + 1, sizeof(long));
  for (long i = 0; i < n; i = i + 1) {
    for (long room = capacity; room >= weights[i]; room = room - 1) {
      long with = best[room - weights[i]] + values[i];
      if (with > best[room]) { best[room] = with; }
    }
  }
  return best[capacity];
}

int main(int argc, char **argv) {
  long n = 10000 * argc;
  long *a = random_array(n, 3);
  long *b = random_array(n, 3);
  printf("%ld", distance(a, b, n));
  printf("\n");
  long *weights = random_array(n, 255);
  long *values = random_array(n, 1023);
  printf("%ld", knapsack(weights, values, n, 2 * n));
  printf("\n");
  return 0;
}
