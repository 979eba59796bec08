// `permctl install` knows the image by this name.
#define MICROPY_HW_BOARD_NAME "Permeameter image on a Raspberry Pi Pico"

// The size of a stock Pico's file system, so that either build finds the other's records.
#define MICROPY_HW_FLASH_STORAGE_BYTES (1408 * 1024)

// The firmware starts no thread, and the interpreter is faster without them.
#define MICROPY_PY_THREAD (0)
