// 32-bit values: scales 2000 readings to floats, and sums their moving average as integers.
float window[16], sum, value;
int i, slot, next, mean, result;
next = S_D[0];
for (i = 0; i < 16; i++) { window[i] = 0; }
sum = 0;
result = 0;
for (i = 0; i < 2000; i++) {
    next = next * 25173 + 13849;
    value = (next >> 4) * 0.25 + 4.0;
    slot = i & 15;
    sum += value - window[slot];
    window[slot] = value;
    mean = sum / 16.0;
    result += mean;
}
S_D[1] = result;
