/* Sorts pseudo-random numbers by quicksort, then by merge sort. sort.oat is its twin. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 1;

static long next_random() {
  seed = (long)((unsigned long)seed * 6364136223846793005 + 1442695040888963407);
  return (unsigned long)seed >> 40;
}

static void fill(long *a, long n) {
  for (long i = 0; i < n; i = i + 1) { a[i] = next_random(); }
  return;
}

static void quicksort(long *a, long low, long high) {
  if (low >= high) { return; }
  long pivot = a[(low + high) >> 1];
  long i = low;
  long j = high;
  while (i <= j) {
    while (a[i] < pivot) { i = i + 1; }
    while (a[j] > pivot) { j = j - 1; }
    if (i <= j) {
      long item = a[i];
      a[i] = a[j];
      a[j] = item;
      i = i + 1;
      j = j - 1;
    }
  }
  quicksort(a, low, j);
  quicksort(a, i, high);
  return;
}

static void merge_sort(long *a, long *spare, long low, long high) {
  if (high - low < 2) { return; }
  long middle = (low + high) >> 1;
  merge_sort(a, spare, low, middle);
  merge_sort(a, spare, middle, high);
  long i = low;
  long j = middle;
  long k = low;
  while (i < middle && j < high) {
    if (a[i] <= a[j]) { spare[k] = a[i]; i = i + 1; } else { spare[k] = a[j]; j = j + 1; }
    k = k + 1;
  }
  while (i < middle) { spare[k] = a[i]; i = i + 1; k = k + 1; }
  for (long m = low; m < k; m = m + 1) { a[m] = spare[m]; }
  return;
}

static void report(long *a, long n) {
  long sum = 0;
  for (long i = 0; i < n; i = i + 1) { sum = (long)((unsigned long)sum * 31 + a[i]); }
  printf("%ld", sum);
  printf("\n");
  return;
}

int main(int argc, char **argv) {
  long n = 2000000 * argc;
  long *a = calloc(n, sizeof(long));
  fill(a, n);
  quicksort(a, 0, n - 1);
  report(a, n);
  fill(a, n);
  merge_sort(a, calloc(n, sizeof(long)), 0, n);
  report(a, n);
  return 0;
}
