/* The services, ports and forces of the C API. It reads its images from the current folder. */
#include <string.h>

#include "files.h"

enum { PAGE = 1024, SCAN_US = 10000, DRAFT = 2048 };

static image plant, panel;
static uint8_t *memory[2], *spare, flash[4 * PAGE], inputs, outputs, sent[600];
static size_t memory_size, sent_count;
static uint64_t clock_us;
static int erases;
static rungvm_plc *plc;

/* What the services have been told, as text. */
static char told[200];
#define TELL(...) (void)context, sprintf(told + strlen(told), __VA_ARGS__)

static bool was_told(const char *text) {
    bool is_same = !strcmp(told, text);
    if (!is_same) printf("told: %s\n", told);
    told[0] = 0;
    return is_same;
}

static uint64_t now_us(void *context) { return (void)context, clock_us; }
static void read_inputs(void *context, uint8_t *bits) { (void)context, *bits = inputs; }
static void write_outputs(void *context, const uint8_t *bits) { (void)context, outputs = *bits; }

static bool flash_read(void *context, uint32_t offset, uint8_t *bytes, size_t count) {
    return (void)context, memcpy(bytes, flash + offset, count);
}

static bool flash_write(void *context, uint32_t offset, const uint8_t *bytes, size_t count) {
    return (void)context, memcpy(flash + offset, bytes, count);
}

static bool flash_erase(void *context, uint32_t offset) {
    erases++;
    return (void)context, memset(flash + offset, 0xFF, PAGE);
}

static uint32_t edges_of_x0, pulses_of_y0;
static rungvm_signal signals[4];

static uint32_t edges(void *context, uint8_t input, bool rising) {
    return (void)context, input == 0 && rising ? edges_of_x0 : 0;
}

static int32_t encoder(void *context, uint8_t input) { return (void)context, (void)input, 0; }

static void drive(void *context, uint8_t output, const rungvm_signal *signal) {
    (void)context, signals[output] = *signal;
}

static uint32_t pulses_sent(void *context, uint8_t output) {
    return (void)context, output == 0 ? pulses_of_y0 : 0;
}

static bool analog_read(void *context, uint8_t module, uint8_t channel, int16_t *value) {
    *value = 1234;
    return (void)context, module == 1 && channel == 2;
}

static bool analog_write(void *context, uint8_t module, uint8_t channel, int16_t value) {
    return TELL("analog %d.%d=%d;", module, channel, value);
}

static bool trimmer(void *context, uint8_t number, uint8_t *value) {
    *value = 10 * number;
    return (void)context, true;
}

static bool module_read(void *context, uint8_t module, uint16_t address, int16_t *value) {
    *value = 100 * module + address;
    return (void)context, true;
}

static bool module_write(void *context, uint8_t module, uint16_t address, int16_t value) {
    return TELL("module %d.%d=%d;", module, address, value);
}

static uint16_t panel_request(void *context, const rungvm_panel_request *request) {
    CHECK(request->kind == RUNGVM_PANEL_SOUND);
    TELL("sound %d %d %d;", request->numbers[0], request->numbers[1], request->numbers[2]);
    return 0;
}

static uint16_t print(void *context, const uint8_t *bytes, size_t count) {
    TELL("print %.*s;", (int)count, (const char *)bytes);
    return 4;
}

static uint16_t save_recipe(void *context, uint16_t block, const uint8_t *bytes, size_t count,
                            bool is_last) {
    if (count) TELL("recipe %d %.*s;", block, (int)count, (const char *)bytes);
    if (is_last) TELL("saved;");
    return 0;
}

static const uint8_t *load_recipe(void *context, uint16_t block, size_t size) {
    return (void)context, block == 3 && size == 2 ? (const uint8_t *)"\x07\x01" : NULL;
}

static bool file_open(void *context, const char *path, uint32_t mode, uint32_t *handle,
                      uint32_t *size) {
    CHECK(mode == RUNGVM_FILE_WRITE);
    *handle = 9;
    *size = 0;
    return TELL("open %s;", path);
}

static bool file_write(void *context, uint32_t handle, const uint8_t *bytes, size_t count) {
    return TELL("write %d %.*s;", (int)handle, (int)count, (const char *)bytes);
}

static bool file_close(void *context, uint32_t handle) { return TELL("close %d;", (int)handle); }

static const rungvm_hal HAL = {
    .size = sizeof HAL, .inputs = 8, .outputs = 8,
    .now_us = now_us, .read_inputs = read_inputs, .write_outputs = write_outputs,
    .flash_size = sizeof flash, .flash_page_size = PAGE,
    .flash_read = flash_read, .flash_write = flash_write, .flash_erase = flash_erase,
    .pulse_inputs = &(const rungvm_pulse_inputs){.edges = edges, .encoder = encoder},
    .pulse_outputs = &(const rungvm_pulse_outputs){.drive = drive, .pulses_sent = pulses_sent},
    .analog = &(const rungvm_analog){.read = analog_read, .write = analog_write, .trimmer = trimmer},
    .modules = &(const rungvm_modules){.read = module_read, .write = module_write},
    .panel = &(const rungvm_panel){.request = panel_request, .print = print,
                                   .save_recipe = save_recipe, .load_recipe = load_recipe},
    .files = &(const rungvm_files){.open = file_open, .write = file_write, .close = file_close},
};

#define OK(call) CHECK((call) == RUNGVM_OK)

static void load(image program) {
    OK(rungvm_load(program.bytes, program.size, memory[0], memory_size, &HAL, &plc));
}

static void scan(int times) {
    while (times--) {
        clock_us += SCAN_US;
        OK(rungvm_scan(plc));
    }
}

static int64_t get(const char *name) {
    int64_t value;
    OK(rungvm_get(plc, name, &value));
    return value;
}

static void scan_with(const char *relay) {
    OK(rungvm_set(plc, relay, 1));
    scan(1);
}

static void send_frame(void *context, const uint8_t *bytes, size_t count) {
    (void)context;
    CHECK(sent_count + count <= sizeof sent);
    memcpy(sent + sent_count, bytes, count);
    sent_count += count;
}

/* Whether exactly this has been sent since the last look. */
#define WAS_SENT(text) was_sent(text, sizeof text - 1)
static bool was_sent(const char *bytes, size_t count) {
    bool is_same = count == sent_count && !memcmp(bytes, sent, count);
    sent_count = 0;
    return is_same;
}

static void counts_and_sends_pulses(void) {
    scan(1);
    edges_of_x0 += 42;
    scan_with("M0");
    CHECK(get("C235:i32") == 42);
    CHECK(signals[0].kind == RUNGVM_SIGNAL_PULSES_UNTIL);
    CHECK(signals[0].hertz == 500 && signals[0].until == 20);
    pulses_of_y0 = 20;
    scan_with("M1");
    CHECK(get("D8140:i32") == 20);
    CHECK(signals[1].kind == RUNGVM_SIGNAL_PWM);
    CHECK(signals[1].on_us == 3000 && signals[1].period_us == 10000);
    OK(rungvm_stop(plc));
    CHECK(signals[1].kind == RUNGVM_SIGNAL_OFF);
}

static void reaches_analogue_channels_and_modules(void) {
    scan_with("M2");
    CHECK(get("D0") == 1234 && get("D1") == 30 && was_told("analog 1.1=77;"));
    OK(rungvm_set(plc, "M2", 0));
    scan_with("M3");
    CHECK(get("D2") == 210 && get("D3") == 211 && was_told("module 2.20=5;"));
    CHECK(!get("M8067"));
    scan_with("M4");
    CHECK(get("M8067") && get("D0") == 1234);
}

static void runs_the_macro_of_a_button(void) {
    bool is_handling;
    load(panel);
    scan(1);
    CHECK(rungvm_raise(plc, 99, 0, "report") == RUNGVM_ERROR_ARGUMENT);
    OK(rungvm_raise(plc, RUNGVM_EVENT_BUTTON_ON, 0, "report"));
    OK(rungvm_is_handling(plc, RUNGVM_EVENT_BUTTON_ON, 0, "report", &is_handling));
    CHECK(is_handling);
    scan(1);
    CHECK(was_told("sound 4 5 6;print AB;open log.txt;write 9 hello;close 9;recipe 3 AB;saved;"));
    CHECK(get("$R0") == 0x107);
    /* The printer is busy, and the table has no `make_folder`. */
    CHECK(get("$U0") == 4 && get("$U1") == 0 && get("$U3") != 0);
    OK(rungvm_is_handling(plc, RUNGVM_EVENT_BUTTON_ON, 0, "report", &is_handling));
    CHECK(!is_handling);
}

static void holds_a_force_through_a_change_of_program(void) {
    CHECK(rungvm_force(plc, "X0", true) == RUNGVM_ERROR_HANDLE);
    spare = allocate(RUNGVM_FORCES_SIZE);
    CHECK(rungvm_forces_open(plc, memory[0], RUNGVM_FORCES_SIZE) == RUNGVM_ERROR_MEMORY);
    OK(rungvm_forces_open(plc, spare, RUNGVM_FORCES_SIZE));
    OK(rungvm_force(plc, "X0", true));
    scan(1);
    CHECK(outputs == 0x80);
    OK(rungvm_change(&plc, plant.bytes, plant.size, memory[1], memory_size));
    scan(1);
    CHECK(outputs == 0x80);
    OK(rungvm_release(plc, NULL));
    scan(1);
    CHECK(outputs == 0);
}

static void send_request(void *context, uint8_t port, bool is_fallback, const uint8_t *bytes,
                         size_t count) {
    CHECK(port == 1 && !is_fallback);
    send_frame(context, bytes, count);
}

static void polls_a_station(void) {
    CHECK(rungvm_master_run(plc, send_request, NULL) == RUNGVM_ERROR_HANDLE);
    spare = allocate(RUNGVM_MASTER_SIZE);
    CHECK(rungvm_master_open(plc, spare, 64) == RUNGVM_ERROR_MEMORY);
    OK(rungvm_master_open(plc, spare, RUNGVM_MASTER_SIZE));
    OK(rungvm_master_set_baud(plc, 1, false, 19200));
    for (int scans = 0; scans < 20 && !sent_count; scans++) {
        scan(1);
        OK(rungvm_master_run(plc, send_request, NULL));
    }
    CHECK(WAS_SENT("\x02\x03\x00\x05\x00\x01\x94\x38"));
    OK(rungvm_master_receive(plc, 1, false, "\x02\x03\x02\x00\x2A\x7D\x9B", 7));
    scan(1);
    OK(rungvm_master_run(plc, send_request, NULL));
    CHECK(get("D5") == 42);
}

static void answers_the_mc_protocol(void) {
    /* 1E frames in ASCII, for the one word D5. */
    static const char read[] = "01FF000A4420000000050100", write[] = "03FF000A44200000000501001234";
    rungvm_mc_port *port;
    spare = allocate(RUNGVM_MC_PORT_SIZE);
    OK(rungvm_mc_open(0, spare, RUNGVM_MC_PORT_SIZE, &port));
    OK(rungvm_mc_receive(port, plc, write, 5, send_frame, NULL));
    OK(rungvm_mc_receive(port, plc, write + 5, sizeof write - 6, send_frame, NULL));
    CHECK(WAS_SENT("8300") && get("D5") == 0x1234);

    OK(rungvm_set(plc, "D5", 0x2A));
    OK(rungvm_mc_open(RUNGVM_PORT_READ_ONLY, spare, RUNGVM_MC_PORT_SIZE, &port));
    OK(rungvm_mc_receive_datagram(port, plc, write, sizeof write - 1, send_frame, NULL));
    CHECK(!WAS_SENT("8300"));
    OK(rungvm_mc_receive_datagram(port, plc, read, sizeof read - 1, send_frame, NULL));
    CHECK(WAS_SENT("8100002A"));
}

static image downloaded;
static rungvm_port *fx_port;
static rungvm_downloads downloads;

static bool store(void *context, const uint8_t *bytes, size_t size, const uint8_t *program_memory,
                  size_t program_memory_size) {
    (void)context;
    CHECK(bytes && !memcmp(program_memory + program_memory_size - 2, "\x0F\x00", 2));
    downloaded.bytes = memcpy(allocate(size), bytes, size);
    downloaded.size = size;
    return true;
}

static bool is_acknowledged(const char *body) {
    char frame[64];
    unsigned sum = 3;
    for (const char *at = body; *at; at++) sum += (unsigned)*at;
    int length = sprintf(frame, "\x02%s\x03%02X", body, sum % 256);
    OK(rungvm_fx_receive(fx_port, plc, &downloads, frame, (size_t)length, send_frame, NULL));
    return WAS_SENT("\x06");
}

static bool is_downloaded(const char *write) {
    CHECK(is_acknowledged("E7760E") && is_acknowledged(write));
    is_acknowledged("E8760E");
    return is_acknowledged("B");
}

static void takes_a_download(void) {
    spare = allocate(RUNGVM_PORT_SIZE);
    OK(rungvm_port_open(RUNGVM_PORT_FX, spare, RUNGVM_PORT_SIZE, &fx_port));
    downloads = (rungvm_downloads){
        .size = sizeof downloads, .draft = allocate(DRAFT), .draft_size = DRAFT, .store = store};
    inputs = 1;
    scan(3);

    /* ANB without a block, and END. */
    CHECK(!is_downloaded("E11805C04F8FF0F00") && !downloaded.bytes && get("D8065") != 0);
    /* LD X0, OUT Y6 and END. */
    CHECK(is_downloaded("E11805C06002406C50F00") && downloaded.bytes);
    CHECK(rungvm_replace(&plc, downloaded.bytes, 10, memory[0], memory_size) == RUNGVM_ERROR_IMAGE);
    CHECK(outputs == 0x80);
    OK(rungvm_replace(&plc, downloaded.bytes, downloaded.size, memory[0], memory_size));
    scan(1);
    CHECK(outputs == 0x40 && get("D200") == 3);
    free(downloads.draft);
}

static void erases_only_when_it_is_allowed(void) {
    rungvm_status status = RUNGVM_OK;
    scan(1);
    OK(rungvm_save_retained(plc));
    OK(rungvm_allow_erasing(plc, false));
    erases = 0;
    for (int saves = 0; saves < 1000 && status == RUNGVM_OK; saves++) {
        scan(1);
        status = rungvm_save_retained(plc);
    }
    CHECK(status == RUNGVM_ERROR_NEEDS_ERASE);
    scan(500);
    CHECK(erases == 0);

    OK(rungvm_allow_erasing(plc, true));
    for (bool is_due = true; is_due;) OK(rungvm_erase_ahead(plc, &is_due));
    OK(rungvm_allow_erasing(plc, false));
    OK(rungvm_save_retained(plc));
    int64_t saved = get("D200");
    load(plant);
    OK(rungvm_restore_retained(plc));
    CHECK(erases > 0 && get("D200") == saved);
}

#ifdef __arm__
/* Paints the free stack, makes the call, and prints how deep it went. Nothing interrupts it. */
#define PRINT_STACK(name, call)                                                                    \
    do {                                                                                           \
        volatile uint32_t *top, *at;                                                               \
        __asm__ volatile("mov %0, sp" : "=r"(top));                                                \
        for (at = top - 4096; at < top; at++) *at = 0xCCCCCCCC;                                    \
        OK(call);                                                                                  \
        for (at = top - 4096; *at == 0xCCCCCCCC;) at++;                                            \
        printf("stack_of_" name " %d\n", 4 * (int)(top - at));                                     \
    } while (0)
#else
#define PRINT_STACK(name, call) OK(call)
#endif

static void measures_its_stack(void) {
    PRINT_STACK("load", rungvm_load(plant.bytes, plant.size, memory[0], memory_size, &HAL, &plc));
    PRINT_STACK("first_scan", rungvm_scan(plc));
    PRINT_STACK("change", rungvm_change(&plc, plant.bytes, plant.size, memory[1], memory_size));
    PRINT_STACK("replace", rungvm_replace(&plc, panel.bytes, panel.size, memory[0], memory_size));
    OK(rungvm_raise(plc, RUNGVM_EVENT_BUTTON_ON, 0, "report"));
    PRINT_STACK("macro", rungvm_scan(plc));
}

int main(void) {
    void (*const tests[])(void) = {
        counts_and_sends_pulses,
        reaches_analogue_channels_and_modules,
        runs_the_macro_of_a_button,
        holds_a_force_through_a_change_of_program,
        polls_a_station,
        answers_the_mc_protocol,
        takes_a_download,
        erases_only_when_it_is_allowed,
        measures_its_stack,
    };
    plant = read_image("plant.rvm");
    panel = read_image("panel.rvm");
    memory_size = plant.memory_size > panel.memory_size ? plant.memory_size : panel.memory_size;
    for (size_t at = 0; at < sizeof tests / sizeof *tests; at++) {
        memory[0] = allocate(memory_size);
        memory[1] = allocate(memory_size);
        memset(flash, 0xFF, sizeof flash);
        spare = NULL;
        inputs = 0;
        told[0] = 0;
        load(plant);
        tests[at]();
        free(memory[0]);
        free(memory[1]);
        free(spare);
    }
    printf("all passed\n");
    return 0;
}
