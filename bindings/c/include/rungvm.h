/* rungvm, a PLC runtime that needs no heap. docs/c.md is the guide.
 *
 * Every function checks for null pointers and short memory, and refuses a handle from within its
 * own callbacks. Any other pointer must be valid for the size given with it, and memory for a new
 * PLC or port must not be in use. */

#ifndef RUNGVM_H
#define RUNGVM_H

/* Generated from the Rust sources by `make header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The first serial port.
#define RUNGVM_CHANNEL_UART 0

// The second serial port.
#define RUNGVM_CHANNEL_UART2 1

// Text messages.
#define RUNGVM_CHANNEL_SMS 2

// Packet data to and from one peer.
#define RUNGVM_CHANNEL_GPRS 3

// Voice calls. Sending an empty packet to a number rings it.
#define RUNGVM_CHANNEL_PHONE 4

// From `receive`: nothing has come in.
#define RUNGVM_RECEIVED_NOTHING -1

// From `receive`: the packet has ended.
#define RUNGVM_RECEIVED_END -2

// From `receive`: added to each character of the sender's number, before the bytes of a message.
#define RUNGVM_RECEIVED_SENDER 256

// The most inputs, and the most outputs.
#define RUNGVM_MAX_TERMINALS 256

// The screen `screen` opens.
#define RUNGVM_EVENT_SCREEN_OPEN 1

// The screen `screen` closes.
#define RUNGVM_EVENT_SCREEN_CLOSE 2

// The button `name` turns its bit on.
#define RUNGVM_EVENT_BUTTON_ON 3

// The button `name` turns its bit off.
#define RUNGVM_EVENT_BUTTON_OFF 4

// The object `name` is operated.
#define RUNGVM_EVENT_OBJECT 5

// The key `name` of a keypad is pressed.
#define RUNGVM_EVENT_KEY 6

// The bytes of memory for up to 64 forces, at any alignment.
#define RUNGVM_FORCES_SIZE 1536

// The bytes of memory for each master port of a project, at any alignment.
#define RUNGVM_MASTER_SIZE 2048

// An option of `rungvm_mc_open`: 3E ASCII numbers X and Y in octal, and not in hexadecimal.
#define RUNGVM_MC_OCTAL 512

// The bytes of memory that an MC port needs, at any alignment.
#define RUNGVM_MC_PORT_SIZE 2304

// A serial port that answers T100M+ host link, Omron Host Link, and Modbus RTU and ASCII.
#define RUNGVM_PORT_LINK 1

// One connection of a Modbus TCP server.
#define RUNGVM_PORT_MODBUS_TCP 2

// The programming port of an FX2N, for devices, monitoring, RUN and STOP. It takes downloads only
// through `rungvm_fx_receive`.
#define RUNGVM_PORT_FX 3

// Added to one of these: the peer may change nothing.
#define RUNGVM_PORT_READ_ONLY 256

// The bytes of memory that any port needs, at any alignment.
#define RUNGVM_PORT_SIZE 1024

// Reading from its start.
#define RUNGVM_FILE_READ 0

// Writing. It is made, or emptied.
#define RUNGVM_FILE_WRITE 1

// Writing at its end. It is made if it is missing.
#define RUNGVM_FILE_APPEND 2

// Reading as a table, which needs `seek`.
#define RUNGVM_FILE_TABLE 3

// `OPEN_WS`, with the screen. Refuse one that is no window; else raise its event after the scan.
#define RUNGVM_PANEL_OPEN_WINDOW 1

// `CLOSE_WS`, with the screen. Raise its event after the scan.
#define RUNGVM_PANEL_CLOSE_WINDOW 2

// `KB_MCR`, with 1 if the key that started the macro is to be taken.
#define RUNGVM_PANEL_ACCEPT_KEY 3

// `KPD_TEXT`, with the text.
#define RUNGVM_PANEL_KEYPAD_TEXT 4

// `REF_RCP_OBJ`, with the recipe block.
#define RUNGVM_PANEL_REFRESH_RECIPE 5

// `SYS`, with a service and its two parameters.
#define RUNGVM_PANEL_SYSTEM 6

// `PRINT_SCREEN`, with the screen.
#define RUNGVM_PANEL_PRINT_SCREEN 7

// `SOUND`, with which sound, how often, and the pause in tenths of a second.
#define RUNGVM_PANEL_SOUND 8

// `STOP_SOUND`.
#define RUNGVM_PANEL_STOP_SOUND 9

// `FILE_IO`, with what is saved, its source, and the path as the text.
#define RUNGVM_PANEL_EXPORT 10

// Nothing: the terminal is an ordinary output again.
#define RUNGVM_SIGNAL_OFF 0

// A square wave without end.
#define RUNGVM_SIGNAL_PULSES 1

// A square wave that stops exactly when `pulses_sent` gives `until`.
#define RUNGVM_SIGNAL_PULSES_UNTIL 2

// Pulse-width modulation.
#define RUNGVM_SIGNAL_PWM 3

// One TCP connection or UDP socket of the MC protocol: 1E and 3E frames, in binary and in ASCII.
typedef struct rungvm_mc_port rungvm_mc_port;

// A PLC. It lives in the memory that it was loaded into, and needs no freeing. One thread at a
// time may use it.
typedef struct rungvm_plc rungvm_plc;

// A port. It lives in the memory that it was opened in, needs no closing, and outlasts a change of
// program.
typedef struct rungvm_port rungvm_port;

// `RUNGVM_OK`, or why not. Later releases may add codes.
typedef int32_t rungvm_status;

// Where downloads go. It may change between calls, but `draft` not during a download.
typedef struct rungvm_downloads {
  // `sizeof(rungvm_downloads)`.
  size_t size;
  // The program memory that `store` last got, for uploads; or null.
  const uint8_t *stored;
  // Its bytes.
  size_t stored_size;
  // RAM in which a download and its image are put together, at about seven bytes a step.
  uint8_t *draft;
  // Its bytes.
  size_t draft_size;
  // Keeps a download, and tells whether it could; the tool is told so. The bytes last only until
  // it returns. When `rungvm_fx_receive` has returned, give your copy of the image to
  // `rungvm_replace`. `image` is null if only the parameters in the program memory have changed.
  bool (*store)(void *context,
                const uint8_t *image,
                size_t image_size,
                const uint8_t *program_memory,
                size_t program_memory_size);
} rungvm_downloads;

// Takes one whole frame to be sent. The bytes last only until it returns.
typedef void (*rungvm_send_frame)(void *context, const uint8_t *bytes, size_t count);

// Counters on X0 to X7. Their totals run free and wrap.
typedef struct rungvm_pulse_inputs {
  // The rising or falling edges seen on an input.
  uint32_t (*edges)(void *context, uint8_t input, bool rising);
  // The position of an encoder with phase A on `input` and B on the next. While A is on, a rise
  // of B counts up and a fall counts down.
  int32_t (*encoder)(void *context, uint8_t input);
} rungvm_pulse_inputs;

// What a fast output should send.
typedef struct rungvm_signal {
  // A `RUNGVM_SIGNAL_*`.
  uint32_t kind;
  // The frequency of a square wave, above 0.
  uint32_t hertz;
  // Where it stops.
  uint32_t until;
  // The time on in each period of PWM.
  uint32_t on_us;
  // That period, above 0.
  uint32_t period_us;
} rungvm_signal;

// Generators on Y0 to Y3.
typedef struct rungvm_pulse_outputs {
  // Starts or changes a signal. It is repeated every scan, which must not disturb the phase.
  void (*drive)(void *context, uint8_t output, const struct rungvm_signal *signal);
  // The pulses of square waves sent so far. The total runs free and wraps.
  uint32_t (*pulses_sent)(void *context, uint8_t output);
} rungvm_pulse_outputs;

// Analogue channels. Each callback tells whether there is such a one, and may be null.
typedef struct rungvm_analog {
  // Reads an input channel of a module, in its converter's counts.
  bool (*read)(void *context, uint8_t module, uint8_t channel, int16_t *value);
  // Writes an output channel of a module.
  bool (*write)(void *context, uint8_t module, uint8_t channel, int16_t value);
  // Reads one of the PLC's own eight inputs, in volts, milliamperes or degrees Celsius.
  bool (*measure)(void *context, uint8_t input, float *value);
  // Reads one of eight setting knobs.
  bool (*trimmer)(void *context, uint8_t number, uint8_t *value);
} rungvm_analog;

// The buffer memory of special modules 0 to 7. Each callback tells whether there is such a word.
typedef struct rungvm_modules {
  // Reads one word.
  bool (*read)(void *context, uint8_t module, uint16_t address, int16_t *value);
  // Writes one word.
  bool (*write)(void *context, uint8_t module, uint16_t address, int16_t value);
} rungvm_modules;

// What a macro asks of a panel.
typedef struct rungvm_panel_request {
  // A `RUNGVM_PANEL_*`.
  uint32_t kind;
  // Its numbers, and then zeros.
  uint16_t numbers[3];
  // Its text, which no zero ends.
  const uint8_t *text;
  // The bytes of that text.
  size_t text_size;
} rungvm_panel_request;

// An operator panel. A callback that gives a number gives 0, or the macro's code for a failure:
// 1 the printer is not ready, 2 no such screen, 3 failed, 4 the printer is busy, 5 busy, 7 no
// printer. Any may be null.
typedef struct rungvm_panel {
  // Carries out a request, or queues it.
  uint16_t (*request)(void *context, const struct rungvm_panel_request *request);
  // Whether a window that a macro opened is open still.
  bool (*is_window_open)(void *context, uint16_t screen);
  // Queues some bytes for the printer.
  uint16_t (*print)(void *context, const uint8_t *bytes, size_t count);
  // Keeps a piece of recipe block 0 to 15 through power cuts. The pieces come in order, and
  // the one that `is_last` may be empty.
  uint16_t (*save_recipe)(void *context,
                          uint16_t block,
                          const uint8_t *bytes,
                          size_t count,
                          bool is_last);
  // The kept copy of a block, if it has `size` bytes; else null. It is read at once.
  const uint8_t *(*load_recipe)(void *context, uint16_t block, size_t size);
  // Starts a program, and gives a `number` to ask about it by.
  uint16_t (*start_program)(void *context,
                            const uint8_t *command,
                            size_t command_size,
                            uint16_t *number);
  // Tells whether a program has ended, and if so gives its exit code.
  bool (*poll_program)(void *context, uint16_t number, uint16_t *exit_code);
} rungvm_panel;

// A drive.
typedef struct rungvm_volume {
  // Its size, in units of 1,024 bytes.
  uint32_t size_kb;
  // Its free room, in the same units.
  uint32_t free_kb;
  // 3 for C, 4 for D and 5 for E.
  uint16_t drive;
  // Its name, filled up with zeros.
  uint8_t label[31];
} rungvm_volume;

// Files and folders. Each callback tells whether it has worked, and may be null. The scan waits
// for it. A path is as the macro gave it, usually in Windows form: you decide what it may reach.
typedef struct rungvm_files {
  // Opens a file in a `RUNGVM_FILE_*` mode. Gives a handle, which is not 0, and the file's size.
  bool (*open)(void *context, const char *path, uint32_t mode, uint32_t *handle, uint32_t *size);
  // Reads up to `*count` bytes, and gives how many there were. 0 is the end of the file.
  bool (*read)(void *context, uint32_t handle, uint8_t *bytes, size_t *count);
  // Writes all of these bytes.
  bool (*write)(void *context, uint32_t handle, const uint8_t *bytes, size_t count);
  // Closes a file.
  bool (*close)(void *context, uint32_t handle);
  // Goes to a byte of a file that is open as a table. It must fail for any other.
  bool (*seek)(void *context, uint32_t handle, uint32_t position);
  // Deletes a file.
  bool (*remove)(void *context, const char *path);
  // Renames a file, unless the new name is taken.
  bool (*rename)(void *context, const char *from, const char *to);
  // Makes a folder within one that exists.
  bool (*make_folder)(void *context, const char *path);
  // Describes a drive: 0 is the current one.
  bool (*volume)(void *context, uint16_t drive, struct rungvm_volume *volume);
} rungvm_files;

// The hardware. Start from zeros, as a designated initializer does: everything after
// `write_outputs` is optional. No callback may block, except those of the flash.
typedef struct rungvm_hal {
  // `sizeof(rungvm_hal)`. Later releases add fields at the end, and take missing ones as zero.
  size_t size;
  // Passed to every callback.
  void *context;
  // How many inputs there are, from X0 up.
  uint16_t inputs;
  // How many outputs there are, from Y0 up.
  uint16_t outputs;
  // Microseconds since any fixed moment. It must never go back.
  uint64_t (*now_us)(void *context);
  // Samples the inputs into `bits`, eight to a byte and lowest first: X10 is bit 0 of `bits[1]`.
  void (*read_inputs)(void *context, uint8_t *bits);
  // Drives the outputs, which are packed the same way.
  void (*write_outputs)(void *context, const uint8_t *bits);
  // Bytes of NOR flash for retained data: an even number of pages, or 0 for none.
  uint32_t flash_size;
  // Bytes that are erased at a time: a multiple of 256.
  uint32_t flash_page_size;
  // Reads the flash. Like the next two, it tells whether that worked. A word that a power cut
  // has left unreadable, as with ECC, must give false rather than a CPU fault.
  bool (*flash_read)(void *context, uint32_t offset, uint8_t *bytes, size_t count);
  // Writes erased flash. `offset` and `count` are multiples of 32.
  bool (*flash_write)(void *context, uint32_t offset, const uint8_t *bytes, size_t count);
  // Sets the page that starts at `offset` to 0xFF.
  bool (*flash_erase)(void *context, uint32_t offset);
  // Local time, in seconds since 1970-01-01 00:00:00.
  int64_t (*get_calendar)(void *context);
  // Sets that time. Without it, the calendar cannot be set.
  void (*set_calendar)(void *context, int64_t seconds);
  // Queues a piece of a packet for a `RUNGVM_CHANNEL_*`, and tells whether it could. The packet
  // ends with the piece that `is_last`, which may be empty. `number` is a telephone number, or null.
  bool (*send)(void *context,
               uint32_t channel,
               const char *number,
               const uint8_t *bytes,
               size_t count,
               bool is_last);
  // Takes the oldest byte that has come in on a channel, or gives a `RUNGVM_RECEIVED_*`.
  int32_t (*receive)(void *context, uint32_t channel);
  // High-speed counters, SPD and input interrupts. Like the five tables after it, it is not
  // copied, and must stay as it is while the PLC is used.
  const struct rungvm_pulse_inputs *pulse_inputs;
  // PLSY, PWM and positioning.
  const struct rungvm_pulse_outputs *pulse_outputs;
  // RD3A, WR3A, the trimmers and the analogue inputs of Simple-C.
  const struct rungvm_analog *analog;
  // FROM and TO.
  const struct rungvm_modules *modules;
  // The operator panel of macros.
  const struct rungvm_panel *panel;
  // The files of macros.
  const struct rungvm_files *files;
} rungvm_hal;

// Takes one whole frame, to be sent on a port's first channel or on its fallback. The bytes last
// only until it returns.
typedef void (*rungvm_send_request)(void *context,
                                    uint8_t port,
                                    bool is_fallback,
                                    const uint8_t *bytes,
                                    size_t count);

// How a PLC is doing.
typedef struct rungvm_state {
  // `sizeof(rungvm_state)`, set by the caller. Later releases add fields at the end.
  size_t size;
  // 1 in RUN, else 0.
  uint32_t is_running;
  // The FX error code of the latest fault, such as 6105 for the watchdog; 0 for none.
  uint32_t fault_code;
  // The source file of that fault, from 1; 0 for the ladder program.
  uint32_t fault_file;
  // Its step or line; `UINT32_MAX` if it has none.
  uint32_t fault_position;
} rungvm_state;

// Success.
#define RUNGVM_OK 0

// A pointer that is needed is null.
#define RUNGVM_ERROR_NULL 1

// The memory is too small, or overlaps memory in use.
#define RUNGVM_ERROR_MEMORY 2

// The handle is not one that is open, or the master ports or forces have not been opened.
#define RUNGVM_ERROR_HANDLE 3

// The call came from within a callback.
#define RUNGVM_ERROR_BUSY 4

// A struct's size or contents, or a constant, is not valid.
#define RUNGVM_ERROR_ARGUMENT 5

// The bytes are no image, or a damaged one.
#define RUNGVM_ERROR_IMAGE 6

// The image or the retained data comes from a later release.
#define RUNGVM_ERROR_VERSION 7

// This build of the library lacks a feature, routine or protocol that is needed.
#define RUNGVM_ERROR_FEATURE 8

// A fault has stopped the PLC.
#define RUNGVM_ERROR_FAULT 9

// There is no device or variable of this name.
#define RUNGVM_ERROR_NAME 10

// The device was left out of this image.
#define RUNGVM_ERROR_ABSENT 11

// The value does not fit the type.
#define RUNGVM_ERROR_VALUE 12

// The retained data is damaged.
#define RUNGVM_ERROR_DAMAGED 13

// The flash has failed, or is too small for the retained data.
#define RUNGVM_ERROR_FLASH 14

// The peer does not speak the port's protocol. Close the connection.
#define RUNGVM_ERROR_PROTOCOL 15

// The save needs an erase, which `rungvm_allow_erasing` has forbidden.
#define RUNGVM_ERROR_NEEDS_ERASE 16

// A macro of the same screen or button has yet to end.
#define RUNGVM_ERROR_TOO_SOON 17

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Reads a bit or an integer: `"Y0"`, `"D10"`, `"D10:i32"`, `"T0:i16"`, `"count"` or `"buf[3]"`.
rungvm_status rungvm_get(struct rungvm_plc *plc, const char *name, int64_t *value);

// Writes a bit or an integer. The value must fit.
rungvm_status rungvm_set(struct rungvm_plc *plc, const char *name, int64_t value);

// Reads a float: `"D10:f32"`, or a variable of that type.
rungvm_status rungvm_get_float(struct rungvm_plc *plc, const char *name, float *value);

// Writes a float.
rungvm_status rungvm_set_float(struct rungvm_plc *plc, const char *name, float value);

// As `rungvm_port_receive`, for a `RUNGVM_PORT_FX` that takes downloads. `store` gets `context`
// too, and bytes after the request that calls it are dropped. A download that is refused leaves
// its FX error code in D8065, and its step in D8069.
rungvm_status rungvm_fx_receive(struct rungvm_port *port,
                                struct rungvm_plc *plc,
                                const struct rungvm_downloads *downloads,
                                const void *bytes,
                                size_t count,
                                rungvm_send_frame send,
                                void *context);

// Has the macros of a `RUNGVM_EVENT_*` run in the next scan. After `RUNGVM_ERROR_TOO_SOON`, raise
// it again after a scan.
rungvm_status rungvm_raise(struct rungvm_plc *plc,
                           uint32_t kind,
                           uint16_t screen,
                           const char *name);

// Tells whether the macro of an event has yet to end. A panel shows a screen, or sets a button's
// bit, only after that.
rungvm_status rungvm_is_handling(struct rungvm_plc *plc,
                                 uint32_t kind,
                                 uint16_t screen,
                                 const char *name,
                                 bool *is_handling);

// Gives a PLC memory for forces, with none in it. They outlast `rungvm_change`, and the memory
// belongs to the PLC as long. It needs the feature `debug`.
rungvm_status rungvm_forces_open(struct rungvm_plc *plc, void *memory, size_t memory_size);

// Holds a bit such as `"X0"` or `"T5"` at a value. Every instruction sees that, and a forced output
// reaches its terminal, except in STOP or under M8034. Special relays cannot be forced.
rungvm_status rungvm_force(struct rungvm_plc *plc, const char *name, bool on);

// Ends a force, or with a null `name` all of them. A bit keeps its value until something writes it.
rungvm_status rungvm_release(struct rungvm_plc *plc, const char *name);

// Checks an image, and gives the bytes of memory that a PLC needs for it, at any alignment.
rungvm_status rungvm_memory_size(const void *image, size_t image_size, size_t *size);

// Powers a PLC on in `memory`. The image, which may be in flash, and the memory belong to it for
// as long as it is used. `hal` is copied. A PLC that was loaded into the same memory is replaced,
// so a callback of that PLC must not do this.
rungvm_status rungvm_load(const void *image,
                          size_t image_size,
                          void *memory,
                          size_t memory_size,
                          const struct rungvm_hal *hal,
                          struct rungvm_plc **plc);

// Changes the program between two scans, keeping devices and variables. On success `*plc` is the
// new PLC, in the new `memory`, and the old memory and image are free. Otherwise the old runs on.
rungvm_status rungvm_change(struct rungvm_plc **plc,
                            const void *image,
                            size_t image_size,
                            void *memory,
                            size_t memory_size);

// Goes to a program that has been downloaded. The old one stops, and the new one starts afresh
// with the retained data, in the mode that the PLC was in. `memory` may be that of the old PLC.
// Forces end, and master ports must be opened again. If the image cannot run, the old runs on.
rungvm_status rungvm_replace(struct rungvm_plc **plc,
                             const void *image,
                             size_t image_size,
                             void *memory,
                             size_t memory_size);

// Opens the project's master ports in `memory`, which needs `RUNGVM_MASTER_SIZE` for each and
// belongs to the PLC from then on. They outlast `rungvm_change`; open them again if the new project
// sets them up otherwise.
rungvm_status rungvm_master_open(struct rungvm_plc *plc, void *memory, size_t memory_size);

// Tells a channel the speed of its serial line, by which it times the silence before a request.
// Otherwise it assumes 9600 baud.
rungvm_status rungvm_master_set_baud(struct rungvm_plc *plc,
                                     uint8_t port,
                                     bool is_fallback,
                                     uint32_t baud);

// Gives a channel bytes that have come in, in pieces of any size, between scans.
rungvm_status rungvm_master_receive(struct rungvm_plc *plc,
                                    uint8_t port,
                                    bool is_fallback,
                                    const void *received,
                                    size_t count);

// Deals with replies and time-outs, and sends what is due. Call it after every scan, also in STOP:
// then it turns remote outputs off before all else.
rungvm_status rungvm_master_run(struct rungvm_plc *plc, rungvm_send_request send, void *context);

// Opens an MC port in `memory`, which belongs to it while it is used. `options` is 0, or any of
// `RUNGVM_PORT_READ_ONLY` and `RUNGVM_MC_OCTAL`.
rungvm_status rungvm_mc_open(uint32_t options,
                             void *memory,
                             size_t memory_size,
                             struct rungvm_mc_port **port);

// Gives a port the next bytes of its connection, between scans. It answers each request that they
// complete. `send` gets the replies in pieces, which are to go out in order.
rungvm_status rungvm_mc_receive(struct rungvm_mc_port *port,
                                struct rungvm_plc *plc,
                                const void *bytes,
                                size_t count,
                                rungvm_send_frame send,
                                void *context);

// Answers a datagram, which must be one request. All pieces that `send` gets are one datagram.
rungvm_status rungvm_mc_receive_datagram(struct rungvm_mc_port *port,
                                         struct rungvm_plc *plc,
                                         const void *bytes,
                                         size_t count,
                                         rungvm_send_frame send,
                                         void *context);

// Reads the inputs, runs the program once and writes the outputs. Keep calling it whatever the
// mode. After `RUNGVM_ERROR_FAULT` the outputs are off, until `rungvm_start`.
rungvm_status rungvm_scan(struct rungvm_plc *plc);

// Goes to RUN, which is also the mode after loading.
rungvm_status rungvm_start(struct rungvm_plc *plc);

// Goes to STOP: turns the outputs off, saves retained data, and clears what is not latched.
rungvm_status rungvm_stop(struct rungvm_plc *plc);

// Fills in a `state` whose `size` is set.
rungvm_status rungvm_get_state(struct rungvm_plc *plc, struct rungvm_state *state);

// Brings retained data back from the flash. Call it after loading; otherwise the first scan does.
// Data that cannot be read is left as it is, and keeps the PLC stopped.
rungvm_status rungvm_restore_retained(struct rungvm_plc *plc);

// Saves the retained data that has changed. Call it on a power-fail warning.
rungvm_status rungvm_save_retained(struct rungvm_plc *plc);

// Erases the retained data in flash, damaged or not, and carries on from the memory as it is.
rungvm_status rungvm_discard_retained(struct rungvm_plc *plc);

// Allows or forbids erasing the flash, which is allowed after loading. While it is forbidden, no
// scan waits for an erase, and a save that needs one fails with `RUNGVM_ERROR_NEEDS_ERASE`.
rungvm_status rungvm_allow_erasing(struct rungvm_plc *plc, bool is_allowed);

// While erasing is allowed, erases one page that a later save will need. Tells whether more are due.
rungvm_status rungvm_erase_ahead(struct rungvm_plc *plc,
                                 bool *is_more_due);

// Opens a port of a `RUNGVM_PORT_*` kind in `memory`, which belongs to it while it is used. A
// port that was opened in the same memory is replaced, so a callback must not do this while that
// port is at work.
rungvm_status rungvm_port_open(uint32_t kind,
                               void *memory,
                               size_t memory_size,
                               struct rungvm_port **port);

// Gives a port bytes that have come in, in pieces of any size, between scans. It answers each
// request that they complete, through `send`. `bytes` must stay as they are until it returns, so
// `send` must not put its frame in the same buffer.
rungvm_status rungvm_port_receive(struct rungvm_port *port,
                                  struct rungvm_plc *plc,
                                  const void *bytes,
                                  size_t count,
                                  rungvm_send_frame send,
                                  void *context);

// Tells a `RUNGVM_PORT_LINK` that its line has been silent for 3.5 characters, and 1.75 ms at
// least, after the bytes last received. Other ports ignore it.
rungvm_status rungvm_port_silence(struct rungvm_port *port,
                                  struct rungvm_plc *plc,
                                  rungvm_send_frame send,
                                  void *context);

// Says what a status means, in English. The text is static.
const char *rungvm_status_text(rungvm_status status);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RUNGVM_H */
