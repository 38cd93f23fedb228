! Abaqus's SPRIND: the principal values, and in row k of `axes` the direction of value k.
subroutine sprind(s, values, axes, lstr, ndi, nshr)
  use critplane_tensors, only: dp, as_matrix, principal_axes
  implicit none
  integer, intent(in) :: lstr, ndi, nshr
  real(dp), intent(in) :: s(ndi + nshr)
  real(dp), intent(out) :: values(3), axes(3, 3)

  call principal_axes(as_matrix(s, lstr, ndi, nshr), values, axes)
end subroutine sprind
