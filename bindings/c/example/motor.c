/* Runs the star-delta starter of examples/motor for four seconds of simulated time. */
#include <stdio.h>

#include "rungvm.h"

/* From `rungvm build examples/motor --format c -o starter.c`. */
extern const uint8_t starter_image[];
extern const size_t starter_image_size;
static uint8_t memory[3072];

/* On a board, these three come from a timer and two ports. */
typedef struct {
    uint64_t now_us;
    uint8_t inputs, outputs;
} board;

static uint64_t now_us(void *context) { return ((board *)context)->now_us; }
static void read_inputs(void *context, uint8_t *bits) { *bits = ((board *)context)->inputs; }
static void write_outputs(void *context, const uint8_t *bits) { ((board *)context)->outputs = *bits; }

int main(void) {
    board plant = {0};
    const rungvm_hal hal = {
        .size = sizeof hal, .context = &plant, .inputs = 8, .outputs = 8,
        .now_us = now_us, .read_inputs = read_inputs, .write_outputs = write_outputs,
    };
    rungvm_plc *plc;
    rungvm_status status =
        rungvm_load(starter_image, starter_image_size, memory, sizeof memory, &hal, &plc);

    for (int ms = 0; ms < 4000 && status == RUNGVM_OK; ms += 10) {
        uint8_t before = plant.outputs;
        plant.now_us = 1000u * ms;
        plant.inputs = ms == 100; /* Someone presses the start button, X0. */
        status = rungvm_scan(plc);
        if (plant.outputs != before) {
            uint8_t on = plant.outputs;
            printf("%4d ms: main %d, star %d, delta %d\n", ms, on & 1, on >> 1 & 1, on >> 2 & 1);
        }
    }

    int64_t starts = 0;
    if (status == RUNGVM_OK) status = rungvm_get(plc, "C100:i16", &starts);
    if (status != RUNGVM_OK) {
        fprintf(stderr, "%s\n", rungvm_status_text(status));
        return 1;
    }
    printf("starts: %d\n", (int)starts);
    return 0;
}
