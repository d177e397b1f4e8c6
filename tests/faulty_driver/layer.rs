//! A Vulkan layer that makes a sound driver fail as real ones do. It sits between wgpu and the driver, and returns the
//! driver's own error codes, so the program under test cannot tell it from a real fault.
//!
//! A test controls it through files in the folder that `FAULTY_DRIVER` names, and can do so while the program runs:
//!
//! | File | Effect |
//! |---|---|
//! | `lose_device` | The device is lost after as many more submissions as the file says. The file is then removed |
//! | `lose_every_device` | Every device is lost at its first submission |
//! | `memory_mib` | An allocation fails if it would take the total above this many MiB |
//! | `skip_work` | Each dispatch leaves out its last row of workgroups, so results are wrong with no error |

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, mem, ptr};

type Handle = *mut c_void;
type Function = *const c_void;
type Status = i32;
type GetProcAddr = unsafe extern "system" fn(Handle, *const c_char) -> Function;

const SUCCESS: Status = 0;
const ERROR_OUT_OF_DEVICE_MEMORY: Status = -2;
const ERROR_DEVICE_LOST: Status = -4;
const STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO: i32 = 47;
const STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO: i32 = 48;
const LAYER_LINK_INFO: i32 = 0;

/// The start of `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo`. Every other structure in a chain starts with
/// the first two fields.
#[repr(C)]
struct CreateInfo {
    structure_type: i32,
    next: *mut CreateInfo,
    function: i32,
    link: *mut LayerLink,
}

/// The start of `VkLayerInstanceLink` and `VkLayerDeviceLink`. Only the second has the last field.
#[repr(C)]
struct LayerLink {
    next: *mut LayerLink,
    get_instance_proc_addr: GetProcAddr,
    get_device_proc_addr: GetProcAddr,
}

#[repr(C)]
struct MemoryAllocateInfo {
    structure_type: i32,
    next: *const c_void,
    bytes: u64,
}

struct State {
    /// The driver's own functions, by name.
    functions: BTreeMap<String, usize>,
    lost_devices: BTreeSet<usize>,
    bytes_by_allocation: BTreeMap<u64, u64>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: Mutex<State> = Mutex::new(State {
        functions: BTreeMap::new(),
        lost_devices: BTreeSet::new(),
        bytes_by_allocation: BTreeMap::new(),
    });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn control_file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("FAULTY_DRIVER").unwrap_or_default()).join(name)
}

fn number_in(name: &str) -> Option<u64> {
    fs::read_to_string(control_file(name)).ok()?.trim().parse().ok()
}

/// Returns the driver's function of this name. `F` must be its type.
unsafe fn driver<F>(name: &str) -> F {
    unsafe { mem::transmute_copy(&state().functions[name]) }
}

/// A device and its queues start with the same pointer, which the loader puts there.
unsafe fn device_of(handle: Handle) -> usize {
    unsafe { *handle.cast::<usize>() }
}

/// Takes this layer's link out of a chain of create infos, as the loader requires, and returns it.
unsafe fn take_link(mut info: *mut CreateInfo, structure_type: i32) -> *mut LayerLink {
    unsafe {
        while (*info).structure_type != structure_type || (*info).function != LAYER_LINK_INFO {
            info = (*info).next;
        }
        let link = (*info).link;
        (*info).link = (*link).next;
        link
    }
}

unsafe extern "system" fn create_instance(info: *mut CreateInfo, allocator: Handle, instance: *mut Handle) -> Status {
    unsafe {
        let next = (*take_link(info, STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)).get_instance_proc_addr;
        let create: unsafe extern "system" fn(*mut CreateInfo, Handle, *mut Handle) -> Status =
            mem::transmute(next(ptr::null_mut(), c"vkCreateInstance".as_ptr()));
        let status = create(info, allocator, instance);
        state().functions.insert("vkGetInstanceProcAddr".into(), next as usize);
        if status == SUCCESS {
            let create_device = next(*instance, c"vkCreateDevice".as_ptr());
            state().functions.insert("vkCreateDevice".into(), create_device as usize);
        }
        status
    }
}

unsafe extern "system" fn create_device(
    adapter: Handle,
    info: *mut CreateInfo,
    allocator: Handle,
    device: *mut Handle,
) -> Status {
    unsafe {
        let next = (*take_link(info, STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)).get_device_proc_addr;
        state().functions.insert("vkGetDeviceProcAddr".into(), next as usize);
        let create: unsafe extern "system" fn(Handle, *mut CreateInfo, Handle, *mut Handle) -> Status =
            driver("vkCreateDevice");
        let status = create(adapter, info, allocator, device);
        if status == SUCCESS {
            let wait = next(*device, c"vkQueueWaitIdle".as_ptr());
            let mut state = state();
            state.functions.insert("vkQueueWaitIdle".into(), wait as usize);
            // A new device may get the address of one that is gone.
            state.lost_devices.remove(&device_of(*device));
        }
        status
    }
}

/// Counts a submission, and returns whether it is the one at which the device is lost.
fn is_time_to_lose() -> bool {
    let _one_thread_at_a_time = state();
    match number_in("lose_device") {
        Some(0) => fs::remove_file(control_file("lose_device")).is_ok(),
        Some(left) => fs::write(control_file("lose_device"), (left - 1).to_string()).is_err(),
        None => control_file("lose_every_device").exists(),
    }
}

unsafe fn is_lost(handle: Handle) -> bool {
    state().lost_devices.contains(&unsafe { device_of(handle) })
}

unsafe extern "system" fn queue_submit(queue: Handle, count: u32, submits: Handle, fence: u64) -> Status {
    unsafe {
        if !is_lost(queue) && is_time_to_lose() {
            // A lost device does no more work, so the program may free whatever that work was using.
            driver::<unsafe extern "system" fn(Handle) -> Status>("vkQueueWaitIdle")(queue);
            state().lost_devices.insert(device_of(queue));
        }
        if is_lost(queue) {
            return ERROR_DEVICE_LOST;
        }
        driver::<unsafe extern "system" fn(Handle, u32, Handle, u64) -> Status>("vkQueueSubmit")(
            queue, count, submits, fence,
        )
    }
}

/// Defines functions that fail on a lost device, and otherwise call the driver's.
macro_rules! fail_when_lost {
    ($($function:ident = $name:literal($($argument:ident: $type:ty),*);)+) => {$(
        unsafe extern "system" fn $function(handle: Handle, $($argument: $type),*) -> Status {
            unsafe {
                if is_lost(handle) {
                    return ERROR_DEVICE_LOST;
                }
                driver::<unsafe extern "system" fn(Handle, $($type),*) -> Status>($name)(handle, $($argument),*)
            }
        }
    )+};
}

fail_when_lost! {
    wait_semaphores = "vkWaitSemaphores"(info: Handle, timeout_ns: u64);
    semaphore_value = "vkGetSemaphoreCounterValue"(semaphore: u64, value: Handle);
    wait_for_fences = "vkWaitForFences"(count: u32, fences: Handle, waits_for_all: u32, timeout_ns: u64);
    fence_status = "vkGetFenceStatus"(fence: u64);
    present = "vkQueuePresentKHR"(info: Handle);
    next_image = "vkAcquireNextImageKHR"(swapchain: u64, timeout_ns: u64, semaphore: u64, fence: u64, index: Handle);
}

unsafe extern "system" fn allocate_memory(
    device: Handle,
    info: *const MemoryAllocateInfo,
    allocator: Handle,
    memory: *mut u64,
) -> Status {
    unsafe {
        let total_bytes = (*info).bytes + state().bytes_by_allocation.values().sum::<u64>();
        if number_in("memory_mib").is_some_and(|mib| total_bytes > mib << 20) {
            return ERROR_OUT_OF_DEVICE_MEMORY;
        }
        let allocate: unsafe extern "system" fn(Handle, *const MemoryAllocateInfo, Handle, *mut u64) -> Status =
            driver("vkAllocateMemory");
        let status = allocate(device, info, allocator, memory);
        if status == SUCCESS {
            state().bytes_by_allocation.insert(*memory, (*info).bytes);
        }
        status
    }
}

unsafe extern "system" fn free_memory(device: Handle, memory: u64, allocator: Handle) {
    state().bytes_by_allocation.remove(&memory);
    unsafe { driver::<unsafe extern "system" fn(Handle, u64, Handle)>("vkFreeMemory")(device, memory, allocator) }
}

unsafe extern "system" fn dispatch(commands: Handle, columns: u32, rows: u32, layers: u32) {
    let rows = if rows > 1 && control_file("skip_work").exists() { rows - 1 } else { rows };
    unsafe {
        driver::<unsafe extern "system" fn(Handle, u32, u32, u32)>("vkCmdDispatch")(commands, columns, rows, layers)
    }
}

/// Returns this layer's or the driver's function for an instance.
///
/// # Safety
/// Only the Vulkan loader may call it.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn faulty_instance_proc_addr(instance: Handle, name: *const c_char) -> Function {
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"vkGetInstanceProcAddr" => faulty_instance_proc_addr as Function,
            b"vkGetDeviceProcAddr" => faulty_device_proc_addr as Function,
            b"vkCreateInstance" => create_instance as Function,
            b"vkCreateDevice" => create_device as Function,
            _ if instance.is_null() => ptr::null(),
            _ => driver::<GetProcAddr>("vkGetInstanceProcAddr")(instance, name),
        }
    }
}

/// Returns this layer's or the driver's function for a device.
///
/// # Safety
/// Only the Vulkan loader may call it.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn faulty_device_proc_addr(device: Handle, name: *const c_char) -> Function {
    let (original, name) =
        unsafe { (driver::<GetProcAddr>("vkGetDeviceProcAddr")(device, name), CStr::from_ptr(name).to_string_lossy()) };
    let replacement = match &*name {
        _ if original.is_null() => return original,
        "vkGetDeviceProcAddr" => return faulty_device_proc_addr as Function,
        "vkQueueSubmit" => queue_submit as Function,
        "vkWaitSemaphores" => wait_semaphores as Function,
        "vkGetSemaphoreCounterValue" => semaphore_value as Function,
        "vkWaitForFences" => wait_for_fences as Function,
        "vkGetFenceStatus" => fence_status as Function,
        "vkQueuePresentKHR" => present as Function,
        "vkAcquireNextImageKHR" => next_image as Function,
        "vkAllocateMemory" => allocate_memory as Function,
        "vkFreeMemory" => free_memory as Function,
        "vkCmdDispatch" => dispatch as Function,
        _ => return original,
    };
    state().functions.insert(name.into_owned(), original as usize);
    replacement
}
