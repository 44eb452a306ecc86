//! Runs one of our shaders on burn's tensors, in its turn among burn's own operations.

use super::shader::{Shader, WORKGROUP};
use burn::{
    backend::{
        Backend, Dispatch, backend_extension,
        tensor::FloatTensor,
        wgpu::{
            CubeBackend, CubeDim, CubeTensor, KernelSource, SourceKernel, SourceTemplate,
            into_contiguous,
        },
    },
    cubecl::{
        prelude::{CubeCount, ExecutionMode, KernelId},
        server::KernelArguments,
    },
    tensor::{DType, Shape, Tensor},
};
use bytemuck::{Pod, Zeroable};

/// The most workgroups along one dimension of a dispatch, on any adapter.
const MOST_GROUPS: usize = 65_535;

/// Mirrors `Sizes` in `shaders/conv/common.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sizes {
    pub source: [u32; 2],
    pub result: [u32; 2],
    pub samples: u32,
    pub terms: u32,
    pub invocations: u32,
    pub padding: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    pub shader: Shader,
    pub sizes: Sizes,
    pub result_dims: [usize; 4],
}

impl Launch {
    /// Takes the shader's matrices in order, but for its result.
    pub fn run(self, source: &Tensor<4>, others: [Option<&Tensor<4>>; 2]) -> Tensor<4> {
        let source = source.clone().into_dispatch();
        let mut others = others.into_iter().flatten().cloned();
        let mut next = || others.next().map(Tensor::into_dispatch);
        Tensor::from_dispatch(match (next(), next()) {
            (Some(second), Some(third)) => Dispatch::launch_on_three(source, second, third, self),
            (Some(second), None) => Dispatch::launch_on_two(source, second, self),
            (None, _) => Dispatch::launch_on_one(source, self),
        })
    }

    fn result_shape(&self) -> Shape {
        self.result_dims.into()
    }

    fn dispatch<const N: usize>(self, matrices: [CubeTensor; N]) -> CubeTensor {
        let matrices = matrices.map(into_contiguous);
        let client = matrices[0].client.clone();
        let shape = self.result_shape();
        let result = client.empty(shape.num_elements() * size_of::<f32>());

        let mut buffers = vec![client.create_from_slice(bytemuck::bytes_of(&self.sizes))];
        buffers.extend(matrices.iter().map(|matrix| matrix.handle.clone()));
        buffers.push(result.clone());
        let bindings = buffers.into_iter().map(|buffer| buffer.binding()).collect();

        let groups = (self.sizes.invocations as usize).div_ceil(WORKGROUP);
        let down = groups.div_ceil(MOST_GROUPS);
        client.launch(
            Box::new(SourceKernel::new(self.shader, workgroup())),
            CubeCount::Static(groups.div_ceil(down) as u32, down as u32, 1),
            KernelArguments::new().with_buffers(bindings),
        );
        let device = matrices[0].device.clone();
        CubeTensor::new_contiguous(client, device, shape, result, DType::F32)
    }
}

fn workgroup() -> CubeDim {
    CubeDim::new_1d(WORKGROUP as u32)
}

impl KernelSource for Shader {
    fn source(&self) -> SourceTemplate {
        SourceTemplate::new(self.text())
    }

    fn id(&self) -> KernelId {
        // The shaders keep their own indices in range, and all their loops end.
        let id = KernelId::new::<Self>().mode(ExecutionMode::Unchecked);
        id.info(*self).cube_dim(workgroup().into())
    }

    fn lang(&self) -> &'static str {
        "wgsl"
    }
}

/// burn's fusion must know an operation's tensors from its signature.
#[backend_extension(Cube, Fusion)]
trait Launches: Backend {
    #[fusion(dtype = first, shape = launch.result_shape())]
    fn launch_on_one(first: FloatTensor<Self>, launch: Launch) -> FloatTensor<Self>;

    #[fusion(dtype = first, shape = launch.result_shape())]
    fn launch_on_two(
        first: FloatTensor<Self>,
        second: FloatTensor<Self>,
        launch: Launch,
    ) -> FloatTensor<Self>;

    #[fusion(dtype = first, shape = launch.result_shape())]
    fn launch_on_three(
        first: FloatTensor<Self>,
        second: FloatTensor<Self>,
        third: FloatTensor<Self>,
        launch: Launch,
    ) -> FloatTensor<Self>;
}

impl Launches for CubeBackend {
    fn launch_on_one(first: CubeTensor, launch: Launch) -> CubeTensor {
        launch.dispatch([first])
    }

    fn launch_on_two(first: CubeTensor, second: CubeTensor, launch: Launch) -> CubeTensor {
        launch.dispatch([first, second])
    }

    fn launch_on_three(
        first: CubeTensor,
        second: CubeTensor,
        third: CubeTensor,
        launch: Launch,
    ) -> CubeTensor {
        launch.dispatch([first, second, third])
    }
}
