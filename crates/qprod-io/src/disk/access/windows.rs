//! Windows access lists.
#![allow(unsafe_code)]

use super::Readers;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;
use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, GENERIC_WRITE};
use windows_sys::Win32::Security::{
    ACL, ACL_REVISION, AddAccessAllowedAce, DACL_SECURITY_INFORMATION, GetKernelObjectSecurity,
    GetTokenInformation, InitializeAcl, InitializeSecurityDescriptor, PSECURITY_DESCRIPTOR,
    SE_DACL_PROTECTED, SECURITY_DESCRIPTOR, SetKernelObjectSecurity, SetSecurityDescriptorControl,
    SetSecurityDescriptorDacl, TOKEN_QUERY, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ALL_ACCESS, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, READ_CONTROL, WRITE_DAC,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};
use windows_sys::core::BOOL;

const DESCRIPTOR_REVISION: u32 = 1;
/// Aligned room for a user's id, which has at most 68 bytes, with what surrounds it.
type Room = [u64; 32];
/// An access list has at most 64 KiB.
const LARGEST_DESCRIPTOR: usize = 1 << 17;

fn checked(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// FAT and some network drives keep no lists.
fn unless_unsupported(outcome: io::Result<()>) -> io::Result<()> {
    match outcome.as_ref().err().and_then(io::Error::raw_os_error).map(|code| code as u32) {
        Some(ERROR_NOT_SUPPORTED | ERROR_INVALID_FUNCTION) => Ok(()),
        _ => outcome,
    }
}

/// Nobody else can open the file until it is closed, so a list that is set now comes in time.
pub fn create_new(path: &Path, readers: Readers) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true).share_mode(FILE_SHARE_DELETE);
    if readers == Readers::Usual {
        return options.open(path);
    }
    let file = options.access_mode(GENERIC_WRITE | FILE_READ_ATTRIBUTES | WRITE_DAC).open(path)?;
    unless_unsupported(keep_for_this_user(&file)).inspect_err(|_| drop(fs::remove_file(path)))?;
    Ok(file)
}

/// Sets a list with one entry, which inherits nothing from the folder.
fn keep_for_this_user(file: &File) -> io::Result<()> {
    let (mut user, mut list) = (Room::default(), Room::default());
    let (room, mut used, mut token) = (size_of::<Room>() as u32, 0, null_mut());
    let mut descriptor = SECURITY_DESCRIPTOR::default();
    let descriptor: PSECURITY_DESCRIPTOR = (&raw mut descriptor).cast();
    // SAFETY: every pointer is to a local that outlives these calls, with its true size. The token is
    // ours to close, and Windows has filled `user` before it is read.
    unsafe {
        checked(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let _token = OwnedHandle::from_raw_handle(token);
        checked(GetTokenInformation(token, TokenUser, user.as_mut_ptr().cast(), room, &mut used))?;
        let id = (*user.as_ptr().cast::<TOKEN_USER>()).User.Sid;

        let list = list.as_mut_ptr().cast::<ACL>();
        checked(InitializeAcl(list, room, ACL_REVISION))?;
        checked(AddAccessAllowedAce(list, ACL_REVISION, FILE_ALL_ACCESS, id))?;

        checked(InitializeSecurityDescriptor(descriptor, DESCRIPTOR_REVISION))?;
        checked(SetSecurityDescriptorDacl(descriptor, 1, list, 0))?;
        checked(SetSecurityDescriptorControl(descriptor, SE_DACL_PROTECTED, SE_DACL_PROTECTED))?;
        checked(SetKernelObjectSecurity(
            file.as_raw_handle(),
            DACL_SECURITY_INFORMATION,
            descriptor,
        ))
    }
}

/// Gives a new file, which was made for its owner alone, the list of the one that it replaces.
pub fn carry_over(old_path: &Path, _: &Metadata, new: &File) -> io::Result<()> {
    let old = File::options().access_mode(READ_CONTROL).open(old_path)?;
    let (mut room, mut used) = (vec![0u64; LARGEST_DESCRIPTOR / 8], 0);
    let (descriptor, part) = (room.as_mut_ptr().cast(), DACL_SECURITY_INFORMATION);
    let (old, new, size) = (old.as_raw_handle(), new.as_raw_handle(), LARGEST_DESCRIPTOR as u32);
    // SAFETY: both files are open, `room` has that size, and it is read only once it is filled.
    unless_unsupported(unsafe {
        checked(GetKernelObjectSecurity(old, part, descriptor, size, &mut used))
            .and_then(|()| checked(SetKernelObjectSecurity(new, part, descriptor)))
    })
}
