// Builds 100 messages, looks for a word in each, and sums its characters.
byte line[48], number[6];
int i, at, next, length, result;
next = S_D[0];
result = 0;
for (i = 0; i < 100; i++) {
    next = next * 25173 + 13849;
    intToASCII(number[0], next);
    smemadd(line, "Tank level ", number);
    if (next & 0x4000) { smemadd(line, line, " mm, ALARM"); } else { smemadd(line, line, " mm, ok"); }
    if (smemfind("ALARM", line)) { result++; }
    length = getlen(line);
    for (at = 0; at < length; at++) { result += line[at]; }
}
S_D[1] = result;
