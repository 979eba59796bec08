import pytest

from permctl.twin.flash import FIRMWARE_BYTES, Flash
from permctl.twin.signals import PowerCut

ENOSPC = 28


def append_lines(flash, count):
    with flash.open("log", "a") as file:
        for number in range(count):
            file.write(f"{number:0299d}\n")
            file.flush()


def test_the_firmware_takes_its_share_of_a_picos_flash():
    block, _, blocks, free, *_ = Flash().os.statvfs("/")
    assert block * blocks == 1_441_792
    assert FIRMWARE_BYTES < block * (blocks - free) < FIRMWARE_BYTES + 30_000


def test_a_cut_at_any_operation_returns_the_file_to_a_flush():
    whole = Flash()
    append_lines(whole, 6)
    sizes = set()
    for nth in range(1, whole.operations + 1):
        flash = Flash(seed=nth)
        flash.cut_power_at(nth)
        with pytest.raises(PowerCut):
            append_lines(flash, 6)
        flash.power_on()
        kept = flash.get("log") if flash.exists("log") else b""
        assert whole.get("log").startswith(kept)
        assert flash.formats == 0
        sizes.add(len(kept))
    assert sizes - {1800} == {0, 300, 600, 900, 1200, 1500}


def test_each_flushed_append_costs_an_erase_and_some_are_slow():
    flash = Flash()
    stalls_us = []
    flash.on_stall = stalls_us.append
    append_lines(flash, 300)
    assert sum(flash.erase_counts) >= 298
    assert stalls_us.count(45_000) > 10 * stalls_us.count(400_000) > 0


def test_a_full_flash_has_only_what_was_reserved():
    flash = Flash()
    flash.put("reserve", bytes(20_000))
    flash.fill()
    with pytest.raises(OSError) as caught:
        append_lines(flash, 10)
    assert caught.value.errno == caught.value.args[0] == ENOSPC
    flash.os.remove("reserve")
    append_lines(flash, 10)
    with pytest.raises(OSError):
        append_lines(flash, 100)
    flash.unfill()
    append_lines(flash, 100)


def test_files_and_folders_read_as_on_the_board():
    flash = Flash()
    flash.put("tests/a", "one\n" + "x" * 700 + "\nend")
    flash.os.rename("tests/a", "tests/b")
    again = Flash(flash.image())
    assert list(again.os.ilistdir("tests")) == [("b", 0x8000, 0, 708)]
    assert [len(line) for line in again.open("/tests/b")] == [4, 701, 3]
    with pytest.raises(OSError) as caught:
        again.open("tests/a")
    assert caught.value.errno == 2


def test_a_flash_that_cannot_be_mounted_is_formatted_without_asking():
    flash = Flash(bytes(1_441_792))
    assert (flash.formats, flash.os.listdir()) == (1, [])
