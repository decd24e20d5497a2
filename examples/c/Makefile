# `make check` builds C programs against the libraries, and compares one with its Rust twin.
ROOT := $(abspath ../..)
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))
override CARGO_TARGET_DIR := $(TARGET)
export CARGO_TARGET_DIR
LIB := $(TARGET)/c-library
OUT := $(TARGET)/c-example
STRICT := -std=c11 -O2 -g -ffp-contract=off -Wall -Wextra -Wpedantic -Wconversion -Werror
CFLAGS := $(STRICT) -I$(ROOT)/controller/ffi/include
SHARED := -L$(LIB) -Wl,-rpath,$(LIB) -lpricing -lpthread -lm

.PHONY: check build valgrind

check: build
	$(TARGET)/release/examples/c_twin > $(OUT)/rust.txt
	$(OUT)/static | diff $(OUT)/rust.txt -
	$(OUT)/shared | diff $(OUT)/rust.txt -
	$(OUT)/calls
	$(OUT)/traps
	STRICT='$(STRICT)' TARGET='$(TARGET)' ./neighbour-check $(OUT)/rust.txt
	@cat $(OUT)/rust.txt
	@echo "C gets the same quotes as Rust, across a save and restore."

build:
	$(MAKE) --silent -C $(ROOT)/controller/ffi
	cargo build --release --quiet -p examples --example c_twin
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) main.c $(LIB)/libpricing.a -lpthread -ldl -lm -o $(OUT)/static
	$(CC) $(CFLAGS) main.c $(SHARED) -o $(OUT)/shared
	$(CC) $(CFLAGS) calls.c $(SHARED) -o $(OUT)/calls
	$(CC) $(CFLAGS) traps.c $(SHARED) -o $(OUT)/traps

valgrind: build
	valgrind --quiet --error-exitcode=1 --leak-check=full $(OUT)/static
	valgrind --quiet --error-exitcode=1 --leak-check=full $(OUT)/calls
