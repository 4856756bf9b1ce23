/* $heading
 *
 * Written by Fuzzy Workbench, as C99 that also compiles as C++. It allocates nothing and keeps no state.
 *
 *     void $function(const double inputs[$inputs], double outputs[$outputs]);
 *
$variables
 *
 * Every output is NaN if an input is.
 * -DFUZZY_FLOAT  uses float in place of double, also in the arguments.
 * -DFUZZY_MAIN   adds a program that reads rows of inputs, and prints a row of outputs for each.
 */
#include <math.h>

#ifdef FUZZY_FLOAT
typedef float real;
#define MATH(function) function##f
#else
typedef double real;
#define MATH(function) function
#endif
#define R(number) ((real)(number))

#ifdef __cplusplus
extern "C"
#endif
void $function(const real inputs[$inputs], real outputs[$outputs]);

$parts

void $function(const real inputs[$inputs], real outputs[$outputs]) {
$body
}

#ifdef FUZZY_MAIN
#include <stdio.h>

int main(void) {
    real inputs[$inputs], outputs[$outputs];
    double number;
    int count = 0, status;
    while ((status = scanf("%lf", &number)) == 1) {
        inputs[count++] = (real)number;
        if (count < $inputs) continue;
        count = 0;
        $function(inputs, outputs);
        for (int at = 0; at < $outputs; at++)
            printf("%.*g%c", sizeof(real) < 8 ? 9 : 17, (double)outputs[at], at + 1 < $outputs ? ' ' : '\n');
    }
    if (status == EOF && count == 0) return 0;
    fputs("Each row must be $inputs numbers, parted by white space.\n", stderr);
    return 1;
}
#endif
