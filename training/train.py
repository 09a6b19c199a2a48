"""Train the network that reads a printer's characters: python -m training.train FOLDER_OF_FONTS

Needs torch and onnx, and the fonts of fonts.txt. Takes about 25 minutes of one core.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn
from torch.nn import functional

from legacy_io.ocr.glyphs import ALPHABET, WINDOW_HEIGHT, WINDOW_WIDTH
from training.samples import MARGIN, load_fonts, recast, windows

BATCH = 128
_PATCHES_A_FONT = 10
_FLOAT = onnx.TensorProto.FLOAT


def network() -> nn.Sequential:
    """The outputs: a score for each character, the glyph's shift down and right, and upside down or not."""

    def layer(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> list[nn.Module]:
        convolution = nn.Conv2d(inputs, outputs, size, stride, (size - stride + 1) // 2, bias=False)
        return [convolution, nn.BatchNorm2d(outputs), nn.ReLU()]

    return nn.Sequential(
        *layer(1, 24, 6, 2),
        *layer(24, 24),
        *layer(24, 48, 4, 2),
        *layer(48, 48),
        *layer(48, 80, 4, 2),
        nn.Flatten(),
        nn.Linear(80 * (WINDOW_HEIGHT // 8) * (WINDOW_WIDTH // 8), 160, bias=False),
        nn.BatchNorm1d(160),
        nn.ReLU(),
        nn.Linear(160, len(ALPHABET) + 3),
    )


def draw_samples(folder: Path, count: int, rng: np.random.Generator) -> list[np.ndarray]:
    fonts, shares = load_fonts(folder)
    patches: list[tuple[np.ndarray, ...]] = []
    while not patches or len(patches) * len(patches[0][1]) < count:
        font = recast(fonts[rng.choice(len(fonts), p=shares)], rng)
        patches += [windows(font, rng) for _ in range(_PATCHES_A_FONT)]
    return [np.concatenate(part) for part in zip(*patches, strict=True)]


def loss_of(model: nn.Module, samples: list[np.ndarray], rng: np.random.Generator) -> torch.Tensor:
    chosen = rng.integers(len(samples[0]), size=BATCH)
    images, labels, shifts = (part[chosen] for part in samples)
    moves = np.clip(rng.normal(0, rng.choice([0.7, 2.2], (BATCH, 1)), (BATCH, 2)).round(), -MARGIN, MARGIN)
    views = np.lib.stride_tricks.sliding_window_view(images, (WINDOW_HEIGHT, WINDOW_WIDTH), (1, 2))
    cut = views[np.arange(BATCH), *(MARGIN + moves.astype(int)).T]
    turned = BATCH // 16
    cut[:turned] = cut[:turned, ::-1, ::-1]
    out = model((torch.from_numpy(cut)[:, None] / 255).contiguous(memory_format=torch.channels_last))
    is_turned = (torch.arange(BATCH) < turned).float()
    inked = torch.from_numpy(labels > 0)[turned:, None]
    misplaced = out[turned:, -3:-1] - torch.from_numpy(shifts - moves)[turned:].float()
    return (
        functional.cross_entropy(out[turned:, :-3], torch.from_numpy(labels[turned:]))
        + 0.15 * functional.smooth_l1_loss(misplaced * inked, torch.zeros_like(misplaced))
        + 0.3 * functional.binary_cross_entropy_with_logits(out[:, -1], is_turned)
    )


def export(model: nn.Sequential, path: Path) -> None:
    """Write ONNX with the normalisations folded in, and the weights stored in 16 bits."""
    nodes, weights, source = [], [], "windows"
    layers = list(model.eval())
    for number, layer in enumerate(layers):
        name = "scores" if layer is layers[-1] else f"layer{number}"
        if isinstance(layer, nn.Conv2d | nn.Linear):
            is_convolution = isinstance(layer, nn.Conv2d)
            if layer.bias is None:
                fuse = nn.utils.fuse_conv_bn_eval if is_convolution else nn.utils.fuse_linear_bn_eval
                layer = fuse(layer, layers[number + 1])
            for part in ("weight", "bias"):
                values = getattr(layer, part).detach().numpy().astype(np.float16)
                weights.append(numpy_helper.from_array(values, f"{name}.{part}16"))
                nodes.append(helper.make_node("Cast", [weights[-1].name], [f"{name}.{part}"], to=_FLOAT))
            inputs = [source, f"{name}.weight", f"{name}.bias"]
            if is_convolution:
                nodes.append(
                    helper.make_node("Conv", inputs, [name], strides=layer.stride, pads=2 * layer.padding)
                )
            else:
                nodes.append(helper.make_node("Gemm", inputs, [name], transB=1))
        elif isinstance(layer, nn.ReLU | nn.Flatten):
            nodes.append(
                helper.make_node("Relu" if isinstance(layer, nn.ReLU) else "Flatten", [source], [name])
            )
        else:
            continue
        source = name
    first = helper.make_tensor_value_info("windows", _FLOAT, ["count", 1, WINDOW_HEIGHT, WINDOW_WIDTH])
    last = helper.make_tensor_value_info("scores", _FLOAT, ["count", layers[-1].out_features])
    graph = helper.make_graph(nodes, "line printer", [first], [last], weights)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", type=Path)
    parser.add_argument("--samples", type=int, default=650_000)
    parser.add_argument("--steps", type=int, default=19_000)
    parser.add_argument("--output", type=Path, default=Path("legacy_io/ocr/printer.onnx"))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    samples = draw_samples(arguments.fonts, arguments.samples, rng)
    model = network().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, arguments.steps, pct_start=0.08)
    recent = []
    for step in range(1, arguments.steps + 1):
        loss = loss_of(model.train(), samples, rng)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        recent.append(loss.item())
        if step % 1000 == 0 or step == arguments.steps:
            print(f"step {step}: loss {np.mean(recent[-1000:]):.4f}, {time.process_time():.0f} s", flush=True)
            export(model, arguments.output)


if __name__ == "__main__":
    main()
