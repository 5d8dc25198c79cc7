// Y2 is on only between the first two calls.
int sent;
bit has_begun;
if (!has_begun) {
    has_begun = 1;
    Relay_Out(2, 1);
    Relay_Out(2, 0);
    UartTxBuff[0] = 7;
    UartSendIsr(1);
};
