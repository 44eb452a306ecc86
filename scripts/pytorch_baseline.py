"""Times islandgen's networks in PyTorch on the CPU, for docs/performance.md.

Run it with `python scripts/pytorch_baseline.py` where `torch` is installed.
"""

import statistics
import time
from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional


class UNet256(nn.Module):
    """The paper's generator, as in src/learn/networks/pix2pix.rs."""

    def __init__(self) -> None:
        super().__init__()
        widths = [64, 128, 256, 512, 512, 512, 512, 512]
        self.down = nn.ModuleList(
            nn.Conv2d(a, b, 4, 2, 1) for a, b in zip([3, *widths], widths, strict=False)
        )
        inputs = [2 * width for width in widths[:-1]] + widths[-1:]
        self.up = nn.ModuleList(
            nn.ConvTranspose2d(a, b, 4, 2, 1) for a, b in zip(inputs, [1, *widths], strict=False)
        )

    def forward(self, x: Tensor) -> Tensor:
        skips = []
        for level, layer in enumerate(self.down):
            x = layer(x)
            x = functional.leaky_relu(functional.instance_norm(x) if 0 < level < 7 else x, 0.2)
            skips.append(x)
        for level in reversed(range(8)):
            x = self.up[level](
                functional.relu(x if level == 7 else torch.cat([skips[level], x], 1))
            )
            x = functional.instance_norm(x) if level > 0 else x
        return x.tanh()


class Refiner(nn.Module):
    """The layers of `--arch refiner`, as in src/learn/networks/refiner.rs."""

    def __init__(self) -> None:
        super().__init__()
        # Window, stride, inputs and outputs.
        shapes = [
            (3, 1, 16, 32),
            (3, 2, 32, 64),
            (3, 2, 64, 64),
            (3, 1, 64, 64),
            (3, 2, 64, 128),
            (3, 1, 128, 128),
            (3, 2, 128, 128),
            (3, 1, 128, 128),
            (3, 1, 128, 128),
            (1, 1, 128, 64),
            (3, 1, 64, 64),
            (3, 1, 64, 64),
            (3, 1, 64, 32),
            (3, 1, 32, 32),
            (1, 1, 32, 4),
        ]
        self.layers = nn.ModuleList(
            nn.Conv2d(a, b, size, stride, size // 2) for size, stride, a, b in shapes
        )

    def forward(self, x: Tensor) -> Tensor:
        skips = []
        for index, layer in enumerate(self.layers[:-1]):
            if index in (8, 10, 12):
                x = functional.interpolate(x, scale_factor=2) + skips.pop()
            x = functional.leaky_relu(layer(x), 0.2)
            if index in (1, 3, 5):
                skips.append(x)
        return self.layers[-1](x).tanh()


class Relief(nn.Module):
    """The default generator's learned layers, as in src/learn/networks/relief.rs."""

    def __init__(self) -> None:
        super().__init__()
        self.down1 = block(nn.Conv2d(14, 32, 4, 2, 1), same(32, 32))
        self.down2 = block(down(32, 48), same(48, 48))
        self.down3 = block(down(48, 64), same(64, 64))
        self.bottom = block(down(64, 96), same(96, 96), same(96, 96), same(96, 64))
        self.up3 = block(same(64, 64), same(64, 48))
        self.up2 = block(same(48, 48), same(48, 32))
        self.up1 = block(same(32, 32), same(32, 32))
        self.head = same(32, 12)

    def forward(self, features: Tensor) -> Tensor:
        half = self.down1(features)
        quarter = self.down2(half)
        eighth = self.down3(quarter)
        x = self.bottom(eighth)
        x = self.up3(functional.interpolate(x, scale_factor=2) + eighth)
        x = self.up2(functional.interpolate(x, scale_factor=2, mode="bilinear") + quarter)
        x = self.up1(functional.interpolate(x, scale_factor=2, mode="bilinear") + half)
        return functional.pixel_shuffle(self.head(x), 2)


class ReliefDiscriminator(nn.Module):
    """The default PatchGAN, which gives logits at three depths."""

    def __init__(self) -> None:
        super().__init__()
        widths = [(8, 32), (32, 48), (48, 64)]
        self.down = nn.ModuleList(block(nn.Conv2d(a, b, 4, 2, 1)) for a, b in widths)
        self.heads = nn.ModuleList(nn.Conv2d(b, 1, 1) for _, b in widths)

    def forward(self, x: Tensor, is_real: bool) -> Tensor:
        """The cross-entropy, if every patch is real or is not."""
        losses = []
        for layer, head in zip(self.down, self.heads, strict=False):
            x = layer(x)
            logits = head(x)
            losses.append(functional.softplus(-logits if is_real else logits).mean())
        return torch.stack(losses).mean()


def derivatives(heights: Tensor) -> Tensor:
    """Heights, two slopes and the curvature, as four channels."""
    here = heights[..., 1:-1, 1:-1]
    east = heights[..., 1:-1, 2:]
    south = heights[..., 2:, 1:-1]
    around = east + south + heights[..., 1:-1, :-2] + heights[..., :-2, 1:-1]
    return torch.cat([here, 12 * (east - here), 12 * (south - here), 25 * (around - 4 * here)], 1)


def same(inputs: int, outputs: int) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, 3, 1, 1)


def down(inputs: int, outputs: int) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, 3, 2, 1)


def block(*layers: nn.Module) -> nn.Sequential:
    """These layers, each followed by a leaky ReLU."""
    return nn.Sequential(*(part for layer in layers for part in (layer, nn.LeakyReLU(0.2))))


def median_seconds(work: Callable[[], object], runs: int) -> float:
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(name: str, network: nn.Module, batch: Tensor, runs: int) -> None:
    optimiser = torch.optim.Adam(network.parameters())

    def step() -> None:
        optimiser.zero_grad()
        network(batch).abs().mean().backward()
        optimiser.step()

    with torch.inference_mode():
        forward = median_seconds(lambda: network(batch[:1]), 2 * runs + 1)
    pairs_per_second = len(batch) / median_seconds(step, runs)
    print(
        f"{name}, generator alone: forward {1e3 * forward:.2f} ms, "
        f"training {pairs_per_second:.1f} pairs/s"
    )


def report_whole_step(layout: torch.memory_format, runs: int) -> None:
    """Times a step of both relief networks on ready-made tensors, with the losses of objective.rs.

    It is spared the data, the blur after the pixel shuffle and the generator's moving average.
    """
    pairs = 8
    generator = Relief().to(memory_format=layout)
    discriminator = ReliefDiscriminator().to(memory_format=layout)
    parameters = [*generator.parameters(), *discriminator.parameters()]
    optimiser = torch.optim.Adam(parameters, betas=(0.5, 0.99), fused=True)

    def ready_made(channels: int, side: int) -> Tensor:
        return torch.rand(pairs, channels, side, side).to(memory_format=layout)

    features = ready_made(14, 96)
    terms = ready_made(3, 96)
    start = ready_made(1, 96)
    condition = ready_made(4, 94)
    real = derivatives(ready_made(1, 96))
    shown_real = torch.cat([condition, real], 1).contiguous(memory_format=layout)

    def step() -> None:
        optimiser.zero_grad()
        fake = derivatives((generator(features) * terms).sum(1, keepdim=True) + start)
        shown_fake = torch.cat([condition, fake], 1).contiguous(memory_format=layout)
        errors = (fake - real).abs().mean((0, 2, 3))

        discriminator.requires_grad_(False)
        loss = 100 * errors[0] + 25 * errors[1:3].sum() + 1.5 * discriminator(shown_fake, True)
        discriminator.requires_grad_(True)
        loss += 0.5 * (discriminator(shown_real, True) + discriminator(shown_fake.detach(), False))
        loss.backward()
        optimiser.step()

    pairs_per_second = pairs / median_seconds(step, runs)
    print(f"relief with its discriminator, {layout}: training {pairs_per_second:.1f} pairs/s")


if __name__ == "__main__":
    print(f"PyTorch {torch.__version__}, {torch.get_num_threads()} threads")
    cases = [
        ("pix2pix", UNet256, (1, 3, 256, 256), 5),
        ("refiner", Refiner, (8, 16, 64, 64), 31),
        ("relief", Relief, (8, 14, 96, 96), 31),
    ]
    for layout in (torch.contiguous_format, torch.channels_last):
        report_whole_step(layout, 31)
        for name, network, shape, runs in cases:
            batch = torch.rand(shape).to(memory_format=layout)
            report(f"{name}, {layout}", network().to(memory_format=layout), batch, runs)
