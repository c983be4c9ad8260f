"""The serial port, and the timers, buses and DMA that bring samples in."""

from collections import deque

from heartlock.emulator.nrf52840.spim import FLOATING_BYTE
from support.stm32f4.system import Block, field


class Usart(Block):
    """Bytes wait for the firmware, so an overrun is not modelled."""

    NAME, BASE, IRQ, CLOCK = "USART3", 0x40004800, 39, ("APB1ENR", 18)
    REGISTERS = {"SR": 0, "DR": 4, "BRR": 8, "CR1": 0xC}

    def __init__(self, board):
        super().__init__(board)
        self.received = deque()

    @property
    def wants_interrupt(self):
        return bool(self.values["CR1"] & self.read_sr() & 0xA0)

    def write_cr1(self, value):
        port = self.board.ports["D"]
        self.require(value & ~0xA0 == 0x200C, "it must be on both ways, at 8N1")
        self.require(self.board.rcc.bus_hertz(1) / self.values["BRR"] == 1e6, "not 1 Mbaud")
        self.require(port.function(8) == port.function(9) == 7, "PD8 and PD9 must be AF7")
        if not value & 0x80:
            self.board.to_host += self.board.sending
            self.board.sending.clear()

    def read_sr(self):
        return 0x80 | bool(self.received) << 5

    def read_dr(self):
        return self.received.popleft()

    def write_dr(self, value):
        self.board.sending.append(value)


class Timer(Block):
    REGISTERS = {"CR1": 0, "CR2": 4, "SMCR": 8, "DIER": 0xC, "SR": 0x10, "EGR": 0x14}
    REGISTERS |= {"CNT": 0x24, "PSC": 0x28, "ARR": 0x2C}
    BUS = 1

    def __init__(self, board):
        super().__init__(board)
        self.loaded = {"PSC": 0, "RCR": 0}  # these take effect only at an update
        self._run = 0

    def write_egr(self, _):
        self.loaded = {name: self.values.get(name, 0) for name in self.loaded}

    def tick_seconds(self):
        return (self.loaded["PSC"] + 1) / self.board.rcc.timer_hertz(self.BUS)

    def after_ticks(self, ticks, action):
        self._run += 1
        run = self._run
        self.timeline.after(ticks * self.tick_seconds(), lambda: run == self._run and action())


class Tim2(Timer):
    NAME, BASE, IRQ, CLOCK = "TIM2", 0x40000000, 28, ("APB1ENR", 0)
    REGISTERS = Timer.REGISTERS | {"CCR1": 0x34}

    @property
    def wants_interrupt(self):
        return bool(self.values["SR"] & self.values["DIER"])

    def write_cr1(self, _):
        self._started = self.timeline.now
        self.after_ticks(self.values["CCR1"], self._match)

    def write_ccr1(self, value):
        if self.values["CR1"]:
            self.after_ticks((value - self.read_cnt()) % (1 << 32), self._match)

    def read_cnt(self):
        ticks = int((self.timeline.now - self._started) / self.tick_seconds() + 1e-3)
        return ticks % (self.values["ARR"] + 1)

    def _match(self):
        self.values["SR"] |= 2


class Tim3(Timer):
    NAME, BASE, CLOCK = "TIM3", 0x40000400, ("APB1ENR", 1)

    def write_cr1(self, value):
        self._run += 1
        if value & 1:
            self.after_ticks(self.values["ARR"] + 1, self._update)

    def _update(self):
        self.after_ticks(self.values["ARR"] + 1, self._update)
        if field(self.values["CR2"], 4, 3) == 2:
            self.board.adc.trigger(source=8)


class Tim1(Timer):
    """Only as a one-pulse timer that the fall of PE9 starts."""

    NAME, BASE, CLOCK, BUS = "TIM1", 0x40010000, ("APB2ENR", 0), 2
    REGISTERS = Timer.REGISTERS | {"CCMR1_INPUT": 0x18, "CCER": 0x20, "RCR": 0x30, "CCR2": 0x38}

    def notice_fall(self):
        values = self.values
        if values["SMCR"] != 0x56:
            return
        self.require(self.board.ports["E"].function(9) == 1, "PE9 must be AF1")
        self.require(values["CCMR1_INPUT"] & 0xFF03 == 1 and values["CCER"] == 2, "not a fall")
        self.require(values["CR1"] == 8, "without one-pulse mode it would never stop")
        self.require(0 < values["CCR2"] <= values["ARR"], "channel 2 would never match")
        period = (values["ARR"] + 1) * self.tick_seconds()
        self.require(period > 8 / self.board.spi.hertz(), "a byte takes longer than a period")
        for _ in range(self.loaded["RCR"] + 1 if values["DIER"] == 1 << 10 else 0):
            self.board.dma.request(stream=2, channel=6)


class Spi(Block):
    NAME, BASE, CLOCK = "SPI1", 0x40013000, ("APB2ENR", 12)
    REGISTERS = {"CR1": 0, "CR2": 4, "SR": 8, "DR": 0xC}

    def __init__(self, board):
        super().__init__(board)
        self._received = None

    def hertz(self):
        return self.board.rcc.bus_hertz(2) / (2 << field(self.values["CR1"], 3, 3))

    def write_cr1(self, value):
        is_on = self.values["CR1"] & 0x40
        self.require(not is_on or (value ^ self.values["CR1"]) & ~0x40 == 0, "changed while on")
        if value & 0x40:
            self.require(value & ~0x3B == 0x344, "it must be the master")
            self.require(value & 3 in self.board.front_end.SPI_MODES, "the mode is wrong")
            functions = [self.board.ports["A"].function(pin) for pin in (5, 6, 7)]
            self.require(functions == [5] * 3, "PA5 to PA7 must be AF5")

    def read_sr(self):
        return 2 | (self._received is not None)

    def read_dr(self):
        byte, self._received = self._received, None
        return byte or 0

    def write_dr(self, value):
        self.require(self.values["CR1"] & 0x40 and self._received is None, "off, or an overrun")
        by_dma = self.values["CR2"] & 1
        if not by_dma:
            self.timeline.stall(8 / self.hertz())
        received = self.board.front_end.transfer(bytes([value]), self.hertz())
        port = self.board.ports["A"]
        undriven = 0xFF * port.senses_high(6) if port.is_pulled(6) else FLOATING_BYTE
        self._received = received[0] if received else undriven
        if by_dma:
            self.board.dma.request(stream=0, channel=3)


class Adc(Block):
    NAME, BASE, CLOCK = "ADC1", 0x40012000, ("APB2ENR", 8)
    REGISTERS = {"SR": 0, "CR2": 8, "SMPR2": 0x10, "SQR1": 0x2C, "SQR3": 0x34, "DR": 0x4C}
    REGISTERS |= {"C_ADC_CCR": 0x304}
    SUPPLY = 3.3

    def trigger(self, source):
        if self.values["CR2"] != 0x10000301 | source << 24:
            return
        hertz = self.board.rcc.bus_hertz(2) / (2 + 2 * field(self.values["C_ADC_CCR"], 16, 2))
        self.require(hertz <= 36e6, "its clock is too fast")
        is_a0 = self.values["SQR3"] == 3 and self.board.ports["A"].mode(3) == 3
        self.require(is_a0 and not self.values["SQR1"], "the front end's output is on PA3 alone")
        volts = self.board.front_end.output_volts(self.SUPPLY)
        self.values["DR"] = min(round(volts / self.SUPPLY * 4096), 4095)
        self.board.dma.request(stream=0, channel=0)


class Dma(Block):
    """Streams 0 and 2, in circular mode."""

    NAME, BASE, IRQ, CLOCK = "DMA2", 0x40026400, 56, ("AHB1ENR", 22)
    REGISTERS = {"LISR": 0, "LIFCR": 8} | {
        f"S{stream}{name}": 0x10 + 0x18 * stream + 4 * index
        for stream in (0, 2)
        for index, name in enumerate(["CR", "NDTR", "PAR", "M0AR"])
    }
    FLAGS_AT = {0: 0, 2: 16}

    def __init__(self, board):
        super().__init__(board)
        self._done = {0: 0, 2: 0}

    @property
    def wants_interrupt(self):
        return bool(self.values["LISR"] >> 1 & self.values["S0CR"] & 0x18)

    def write_lifcr(self, value):
        self.values["LISR"] &= ~value

    def put(self, name, value):
        if name.startswith("S"):
            stream = int(name[1])
            was_on, is_control = self.values[f"S{stream}CR"] & 1, name.endswith("CR")
            self.require(not was_on or is_control, f"{name} changed while the stream was on")
            flags = self.FLAGS_AT[stream]
            if is_control and was_on and not value & 1:
                self.values["LISR"] |= 0x20 << flags
            if is_control and value & 1 and not was_on:
                self.require(not field(self.values["LISR"], flags, 6), "old flags are still set")
                self.require(value >> 8 & 1, "only circular mode is modelled")
                self._done[stream] = 0
        super().put(name, value)

    def request(self, stream, channel):
        control, count, peripheral, memory = (
            self.values[f"S{stream}{name}"] for name in ("CR", "NDTR", "PAR", "M0AR")
        )
        self.require(control & 1 and field(control, 25, 3) == channel, "no stream takes a request")
        self.require(field(control, 11, 2) == field(control, 13, 2), "the two sizes differ")
        size, done = 1 << field(control, 11, 2), self._done[stream]
        memory += size * done * (control >> 10 & 1)
        block = self.board.blocks[peripheral & ~0x3FF]
        name = block.name_at(peripheral & 0x3FF, 4)
        self._done[stream] = (done + 1) % count
        self.values["LISR"] |= {count // 2: 0x10, count: 0x20}.get(done + 1, 0) << self.FLAGS_AT[
            stream
        ]
        processor = self.board.processor
        if field(control, 6, 2) == 1:
            block.put(name, int.from_bytes(processor.read(memory, size), "little"))
        else:
            processor.write(memory, block.get(name).to_bytes(size, "little"))
