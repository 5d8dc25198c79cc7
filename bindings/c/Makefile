# Builds the library and the example. `make run` is for this machine, `make run-qemu` for a Cortex-M3.

ROOT := ../..
TARGET ?= $(or $(CARGO_TARGET_DIR),$(ROOT)/target)
OUT ?= $(TARGET)/c
# The Cargo profile of the host's library and its folder, and the `rungvm` command.
PROFILE ?= release
PROFILE_DIR := $(patsubst dev,debug,$(PROFILE))
RUNGVM ?= cargo run -q --manifest-path $(ROOT)/Cargo.toml --

CFLAGS ?= -std=c99 -Os -Wall -Wextra -Wpedantic -Werror
INCLUDES := -Iinclude
HOST_LIBRARY := $(TARGET)/$(PROFILE_DIR)/librungvm_c.a
M3_LIBRARY := $(TARGET)/cross/thumbv7m-none-eabi/release/librungvm_c.a
M3_CC := arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Wl,--gc-sections,-z,noexecstack
# Under QEMU, newlib prints through semihosting, and example/vectors.c boots it.
M3_QEMU := --specs=rdimon.specs -Wl,--section-start=.vectors=0,-u,vectors example/vectors.c
QEMU := qemu-system-arm -machine mps2-an385 -nographic -nic none -semihosting

.PHONY: run run-qemu header always
run: $(OUT)/motor
	$<
run-qemu: $(OUT)/motor.elf
	$(QEMU) -kernel $<
header:
	cbindgen --quiet --output include/rungvm.h src/lib.rs --config cbindgen.toml

$(HOST_LIBRARY): always
	+cargo build -q --locked --profile $(PROFILE) -p rungvm-c
$(M3_LIBRARY): always
	+CARGO_TARGET_DIR=$(TARGET)/cross $(ROOT)/.ci/cross thumbv7m-none-eabi build -q --locked \
		--release --config 'profile.release.opt-level="z"' -p rungvm-c

$(OUT)/starter.c: $(ROOT)/examples/motor/main.il
	mkdir -p $(OUT)
	+$(RUNGVM) build $< --format c -o $@
$(OUT)/motor $(OUT)/motor.elf: $(OUT)/starter.c

vpath %.c example tests
$(OUT)/%: %.c include/rungvm.h $(HOST_LIBRARY)
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) $(INCLUDES) $(filter %.c,$^) $(HOST_LIBRARY) -lm -lpthread -ldl -o $@
$(OUT)/%.elf: %.c include/rungvm.h $(M3_LIBRARY)
	mkdir -p $(OUT)
	$(M3_CC) $(CFLAGS) $(INCLUDES) $(M3_QEMU) $(filter %.c,$^) $(M3_LIBRARY) -o $@

# Every function of the header and nothing else, to see what the library itself brings in.
$(OUT)/library.elf: include/rungvm.h $(M3_LIBRARY)
	$(M3_CC) -nostartfiles -e rungvm_scan $(M3_LIBRARY) -o $@ \
		$$(sed -n 's/^[a-z].*[ *]\(rungvm_[a-z_]*\)(.*/-u \1/p' $<)
