# A Cortex-M4F for MicroPython's qemu port, which comes with none.
QEMU_ARCH = arm
LDSCRIPT = mcu/arm/mps2.ld
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/runtime/gchelper_thumb2.o board.o
vpath board.c $(BOARD_DIR)

CFLAGS += -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard
CFLAGS += -DQEMU_SOC_MPS2 -DMICROPY_HW_MCU_NAME='"Cortex-M4"'
LDFLAGS += -Wl,--wrap=uart_init

# 184 KiB. A board with 192 KiB of RAM has about 168 to spare, which is enough without the VF model.
MICROPY_HEAP_SIZE = 188416

# The rest only makes the build quicker, by leaving out what the tests do not use.
FROZEN_MANIFEST =
MICROPY_ROM_TEXT_COMPRESSION = 0
override COPT = -O0 -DNDEBUG -Dcopysignf=__builtin_copysignf
override SRC_EXTMOD_C = $(addprefix extmod/,machine_mem.c machine_pinbase.c machine_signal.c \
	modjson.c modmachine.c moductypes.c modvfs.c vfs.c vfs_reader.c vfs_rom.c vfs_rom_file.c virtpin.c) \
	shared/libc/abort_.c shared/libc/printf.c
