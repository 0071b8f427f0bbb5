"""The gain as a function of PyTorch tensors."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import torch

from sidelobe import AngleError, ParameterError
from sidelobe_plugins.embedding.array_rules import ArrayLibrary, clip_float32_rounding, run_steps
from sidelobe_plugins.embedding.gain_programs import GainProgram, GainPrograms, to_plain_angles
from sidelobe_plugins.embedding.gradients import NO_SECOND_DERIVATIVE, gradient


def build_function(programs: GainPrograms) -> Callable[..., Any]:
    """Return the function that `to_function` describes."""
    if programs.mounting_arrays:  # `torch.compile` cannot convert them during a call
        programs.mounting_arrays = [_to_tensor(angle, "") for angle in programs.mounting_arrays]
    functions = {
        variant: _differentiable(program) for variant, program in programs.by_variant.items()
    }

    def gain(
        azimuth_deg: Any, elevation_deg: Any = 0.0, mounting: Any = None, *steer: Any, **named: Any
    ) -> Any:
        """Return the gain in dBi. `sidelobe.to_function` describes the arguments."""
        variant, values = programs.choose((azimuth_deg, elevation_deg), mounting, steer, named)
        inputs = programs.by_variant[variant].inputs
        given = programs.callers_values(values, mounting)
        tensors = [value for value in given if isinstance(value, torch.Tensor)]
        device = _common_device(tensors)
        # Apple's graphics processors have no double precision.
        working_device = torch.device("cpu") if device.type == "mps" else device
        columns = []
        for value, valid in zip(values, inputs, strict=True):
            tensor = _to_tensor(value, valid.name).to(working_device)
            column = tensor.to(torch.float64)
            if tensor.dtype != torch.float64:
                rounding = clip_float32_rounding(torch, column, valid) - column
                column = column + torch.nan_to_num(rounding.detach())
            columns.append(column)
        gains = functions[variant].apply(torch.stack(torch.broadcast_tensors(*columns)))
        return gains.to(_common_dtype(tensors)).to(device)

    return gain


def _common_device(tensors: Sequence[Any]) -> Any:
    """Return the device of the result. Arguments on the CPU follow any that are on another."""
    for tensor in tensors:
        if tensor.device.type != "cpu":
            return tensor.device
    return tensors[0].device if tensors else torch.empty(()).device


def _common_dtype(tensors: Sequence[Any]) -> Any:
    """Return the widest floating-point type of the tensors, or else PyTorch's default."""
    dtypes = [tensor.dtype for tensor in tensors if tensor.is_floating_point()]
    widest = dtypes[0] if dtypes else torch.get_default_dtype()
    for dtype in dtypes:
        widest = torch.promote_types(widest, dtype)
    return widest


def _to_tensor(value: Any, name: str) -> Any:
    """Convert an argument to a tensor of real numbers, without rounding it."""
    if not isinstance(value, torch.Tensor):
        return torch.as_tensor(to_plain_angles(value, name), dtype=torch.float64, device="cpu")
    if value.is_complex() or value.dtype == torch.bool:
        raise AngleError(f"{name} must be real numbers, not {value.dtype}")
    return value


def _library_on(device: Any) -> ArrayLibrary:
    return ArrayLibrary(
        torch,
        constant=lambda value: torch.as_tensor(value, dtype=torch.float64, device=device),
        take=lambda table, index: table[index.long().reshape(-1)].reshape(index.shape),
    )


def _differentiable(program: GainProgram) -> Any:
    """Return an operation on the stacked float64 inputs, with derivatives from `gradient`."""
    program = program._replace(
        tables=tuple(torch.tensor(table, device="cpu") for table in program.tables)
    )

    class Derivatives(torch.autograd.Function):  # type: ignore[misc]
        generate_vmap_rule = True

        @staticmethod
        def forward(gain: Any, columns: Any) -> Any:
            return torch.stack(gradient(program, _library_on(gain.device), columns.unbind(), gain))

        @staticmethod
        def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
            """Save nothing, because there is no second derivative."""

        @staticmethod
        def backward(ctx: Any, weight: Any) -> NoReturn:
            raise ParameterError(NO_SECOND_DERIVATIVE)

    class Gain(torch.autograd.Function):  # type: ignore[misc]
        generate_vmap_rule = True

        @staticmethod
        def forward(columns: Any) -> Any:
            return run_steps(program, _library_on(columns.device), columns.unbind())[-1]

        @staticmethod
        def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
            ctx.save_for_backward(output, *inputs)

        @staticmethod
        def backward(ctx: Any, weight: Any) -> Any:
            return weight * Derivatives.apply(*ctx.saved_tensors)

    return Gain
