byte bytes[2] = {3, 4};
int words[2] = {300, 400}, total, whole, factorial, i;
float levels[2] = {1.5, 2.5}, level;

void turn(byte b[], int w[], float f[], int at) {
    b[0] = b[at] + 1;
    w[0] = w[at] + 1;
    f[0] = f[at];
}

int product(int n) {
    int less;
    if (n < 2) { return 1; }
    less = product(n - 1);
    return n * less;
}

turn(bytes, words, levels, 1);
total = 0;
for (i = 0; i < 2; i++) { total += bytes[i]; total += words[i]; }
level = total;
whole = level * levels[0];
factorial = product(5);
