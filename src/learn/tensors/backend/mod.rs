//! Opens a burn device, and moves numbers to and from it.

#[cfg(feature = "gpu-networks")]
pub(crate) mod adapter;
pub(crate) mod custom;

use crate::base::{
    error::{Result, invalid},
    notes::Notes,
};
use burn::{
    backend::{Flex, flex::FlexTensor},
    tensor::{Device, Tensor, TensorData},
};
use custom::is_cpu;

/// Whether this build can run networks on an adapter.
pub(crate) const HAS_GPU_NETWORKS: bool = cfg!(feature = "gpu-networks");

/// The adapter that networks run on under a choice, or none for the CPU.
pub(crate) fn network_adapter(
    choice: crate::base::device::Device,
) -> Result<Option<&'static wgpu::Adapter>> {
    if HAS_GPU_NETWORKS {
        choice.adapter()
    } else {
        Ok(None)
    }
}

/// Says so if networks would have had an adapter, but for this build.
pub(crate) fn note_if_cpu_only(has_adapter: bool, notes: &mut Notes) {
    if has_adapter && !HAS_GPU_NETWORKS {
        notes.decided(
            "this build runs networks on the CPU only; for a GPU, build with --features \
             gpu-networks",
        );
    }
}

/// burn-wgpu on an adapter, or flex for none.
pub(crate) fn on(adapter: Option<&wgpu::Adapter>) -> Result<Device> {
    match adapter {
        #[cfg(feature = "gpu-networks")]
        Some(adapter) => adapter::open(adapter),
        _ => Ok(Device::flex()),
    }
}

/// Runs work on a device. An adapter gets it on its one stream, and its failures become errors.
pub(crate) fn guarded<T>(device: &Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match is_cpu(device) {
        #[cfg(feature = "gpu-networks")]
        false => adapter::guarded(device, work),
        _ => work(),
    }
}

pub(crate) fn tensor<const D: usize>(
    values: Vec<f32>,
    shape: [usize; D],
    device: &Device,
) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values, shape), device)
}

/// Waits for a tensor and reads it.
pub(crate) fn read<const D: usize>(tensor: Tensor<D>) -> Result<Vec<f32>> {
    let device = tensor.device();
    let values = guarded(&device, || Ok(tensor.without_autodiff().try_into_vec_as()))?;
    values.map_err(|error| {
        if is_cpu(&device) {
            invalid!("the network failed on the CPU: {error}")
        } else {
            // burn adds a chain of causes and a backtrace, which say nothing more.
            crate::base::device::failure::failed(
                error.to_string().lines().next().unwrap_or_default(),
            )
        }
    })
}

/// The numbers of a tensor on the CPU, in order. They are copied only if they were not.
pub(crate) struct Values(FlexTensor);

impl Values {
    pub fn from_tensor(tensor: &Tensor<4>) -> Self {
        let primitive = custom::untracked(tensor).try_into_primitive::<Flex>();
        Self(primitive.expect("the tensor is on flex").to_contiguous())
    }
}

impl std::ops::Deref for Values {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        self.0.as_slice().expect("the tensor is contiguous f32")
    }
}

/// Numbers from -1 to 1.
pub(crate) fn noise(
    shape: [usize; 4],
    random: &mut crate::base::random::Random,
    device: &Device,
) -> Tensor<4> {
    tensor(
        (0..shape.iter().product())
            .map(|_| random.signed(1.0))
            .collect(),
        shape,
        device,
    )
}

/// Checks that tensors agree to a share of each one's largest value, and that none is all zeros.
#[cfg(test)]
pub(crate) fn assert_close(ours: &[Tensor<4>], theirs: &[Tensor<4>], tolerance: f32) {
    assert_eq!(ours.len(), theirs.len());
    for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        assert_eq!(ours.dims(), theirs.dims());
        let ours = read(ours.clone()).unwrap();
        let theirs = read(theirs.clone()).unwrap();
        let largest = ours
            .iter()
            .fold(0f32, |largest, value| largest.max(value.abs()));
        let worst = ours
            .iter()
            .zip(&theirs)
            .map(|(a, b)| (a - b).abs())
            .max_by(f32::total_cmp)
            .unwrap();
        assert!(largest > 0.0, "tensor {index} is all zeros");
        assert!(
            worst <= tolerance * largest,
            "tensor {index} is off by {worst} of {largest}"
        );
    }
}
