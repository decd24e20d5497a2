# `make check` builds the C program against both libraries, and compares it with its Rust twin.
ROOT := $(abspath ../..)
TARGET := $(or $(CARGO_TARGET_DIR),$(ROOT)/target)
LIB := $(TARGET)/release
OUT := $(TARGET)/c-example
CFLAGS := -std=c11 -O2 -g -ffp-contract=off -Wall -Wextra -Wpedantic -Wconversion -Werror -I$(ROOT)/controller/ffi/include

.PHONY: check build valgrind

check: build
	$(LIB)/examples/c_twin > $(OUT)/rust.txt
	$(OUT)/static > $(OUT)/static.txt
	$(OUT)/shared > $(OUT)/shared.txt
	diff $(OUT)/rust.txt $(OUT)/static.txt
	diff $(OUT)/rust.txt $(OUT)/shared.txt
	$(OUT)/calls
	@cat $(OUT)/static.txt
	@echo "C gets the same quotes as Rust, across a save and restore."

build:
	cargo build --release --quiet -p controller-ffi
	cargo build --release --quiet -p examples --example c_twin
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) main.c $(LIB)/libpricing.a -lpthread -ldl -lm -o $(OUT)/static
	$(CC) $(CFLAGS) main.c -L$(LIB) -Wl,-rpath,$(LIB) -lpricing -o $(OUT)/shared
	$(CC) $(CFLAGS) calls.c -L$(LIB) -Wl,-rpath,$(LIB) -lpricing -o $(OUT)/calls

valgrind: build
	valgrind --quiet --error-exitcode=1 --leak-check=full $(OUT)/static
	valgrind --quiet --error-exitcode=1 --leak-check=full $(OUT)/calls
