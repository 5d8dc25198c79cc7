// Smooths 200 readings ten times, in subroutines that take the array as a parameter.
int total(int values[], int count) {
    int i, sum;
    for (i = 0; i < count; i++) { sum += values[i]; }
    return sum;
}
int largest(int values[], int count) {
    int i, best;
    for (i = 0; i < count; i++) {
        if (values[i] > best) { best = values[i]; }
    }
    return best;
}
void smooth(int values[], int count) {
    int i;
    for (i = 1; i < count; i++) { values[i] = (values[i - 1] + values[i]) / 2; }
}
int readings[200], i, next, result;
next = S_D[0];
for (i = 0; i < 200; i++) { next = next * 25173 + 13849; readings[i] = next >> 8; }
result = 0;
for (i = 0; i < 10; i++) {
    smooth(readings, 200);
    result += total(readings, 200) + largest(readings, 200);
}
S_D[1] = result;
